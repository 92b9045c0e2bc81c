import { isA, type AutoscalerKind } from '../api/autoscalers.ts';
import type { Manifest } from '../input/manifests.ts';
import { nameOf, problemsIn } from '../input/object.ts';
import type { Conversion, ScalerManifest } from './conversion.ts';

const MAX_LISTED = 5;

export interface Conversions {
  readonly scalers: readonly ScalerManifest[];
  /** What the scalers need in the operator's config. */
  readonly config?: object;
  /** Each is said once, with the objects that it concerns. */
  readonly notes: readonly string[];
  /** The reasons of each object that has no scaler. */
  readonly failures: readonly (readonly string[])[];
}

/** Converts the manifests of one kind. One for which `convert` throws an InputError does not stop the others. */
export function convertAll(
  manifests: readonly Manifest[],
  kind: AutoscalerKind,
  convert: (manifest: Manifest) => Conversion,
): Conversions {
  const scalers: ScalerManifest[] = [];
  const failures: string[][] = [];
  const namesByNote = new Map<string, Set<string>>();
  for (const manifest of manifests.filter((each) => isA(kind, each))) {
    const name = nameOf(manifest);
    try {
      const { scaler, notes } = convert(manifest);
      scalers.push(scaler);
      for (const note of notes) namesByNote.set(note, (namesByNote.get(note) ?? new Set()).add(name));
    } catch (error) {
      failures.push(problemsIn(manifest, error).map(({ where, text }) => `${name} (${where}): ${text}.`));
    }
  }
  const notes = [...namesByNote].map(([note, names]) => `${listed(names)}: ${note}`);
  const otherKinds = new Set(manifests.filter((each) => !isA(kind, each)).map(({ object }) => object.kind));
  if (otherKinds.size > 0) notes.push(`Objects of other kinds are left out: ${listed(otherKinds)}.`);
  return { scalers, notes, failures };
}

function listed(names: ReadonlySet<string>): string {
  const shown = [...names].slice(0, MAX_LISTED).join(', ');
  return names.size > MAX_LISTED ? `${shown} and ${names.size - MAX_LISTED} more` : shown;
}
