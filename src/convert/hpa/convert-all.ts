import { InputError } from '../../input-error.ts';
import type { Manifest } from '../../input/manifests.ts';
import { convertHpa, type ScalerManifest } from './convert.ts';
import { isHpa, parseHpa } from './parse.ts';
import { requestsIn } from './requests.ts';

const MAX_LISTED = 5;

export interface Conversions {
  readonly scalers: readonly ScalerManifest[];
  /** Each is said once, with the HPAs that it concerns. */
  readonly notes: readonly string[];
  /** One for each HPA that has no scaler. */
  readonly errors: readonly string[];
}

/** Converts the HPAs among the manifests. One that is wrong does not stop the others. */
export function convertAll(manifests: readonly Manifest[]): Conversions {
  const scalers: ScalerManifest[] = [];
  const errors: string[] = [];
  const namesByNote = new Map<string, Set<string>>();
  for (const manifest of manifests.filter(isHpa)) {
    try {
      const hpa = parseHpa(manifest);
      const { scaler, notes } = convertHpa(hpa, requestsIn(manifests, hpa));
      scalers.push(scaler);
      for (const note of notes) namesByNote.set(note, (namesByNote.get(note) ?? new Set()).add(nameOf(manifest)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(`${nameOf(manifest)} (${manifest.where}): ${error.message}.`);
    }
  }
  const notes = [...namesByNote].map(([note, names]) => `${listed(names)}: ${note}`);
  const otherKinds = new Set(manifests.filter((manifest) => !isHpa(manifest)).map(({ object }) => object.kind));
  if (otherKinds.size > 0) notes.push(`Objects that are not HPAs are left out: ${listed(otherKinds)}.`);
  return { scalers, notes, errors };
}

/** It must also name a manifest that could not be parsed. */
function nameOf({ object }: Manifest): string {
  const { namespace, name } = Object(object.metadata) as Record<string, unknown>;
  if (typeof name !== 'string') return 'an HPA';
  return (typeof namespace === 'string' && namespace !== '' ? `${namespace}/${name}` : name).slice(0, 320);
}

function listed(names: ReadonlySet<string>): string {
  const shown = [...names].slice(0, MAX_LISTED).join(', ');
  return names.size > MAX_LISTED ? `${shown} and ${names.size - MAX_LISTED} more` : shown;
}
