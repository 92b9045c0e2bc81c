/** Picks the autoscalers out of users' files, which may hold anything else beside them. */
import { KIND, SCALERS } from './scaler.ts';
import { InputError } from '../input-error.ts';
import type { Flaw } from '../input/documents.ts';
import { readManifests, type Manifest } from '../input/manifests.ts';

export const HPA = 'HorizontalPodAutoscaler';
export const SCALED_OBJECT = 'ScaledObject';
const GROUPS = { [KIND]: SCALERS.group, [HPA]: 'autoscaling', [SCALED_OBJECT]: 'keda.sh' };
/** Past this, the input is not manifests at all. */
const MAX_FLAWS = 1000;
const SIGN_OF_AUTOSCALER = new RegExp(`\\b(scaleTargetRef|${Object.keys(GROUPS).join('|')})\\b`);

export type AutoscalerKind = keyof typeof GROUPS;

export interface Input {
  readonly manifests: readonly Manifest[];
  /** The flaws that may hide an autoscaler. */
  readonly errors: readonly string[];
  /** The other flaws. */
  readonly notes: readonly string[];
}

/** An object whose kind is misspelt counts too, so that it is refused and not passed over. */
export function isA(kind: AutoscalerKind, { object }: Manifest): boolean {
  if (object.kind.trim().toLowerCase() === kind.toLowerCase()) return true;
  const isInGroup = typeof object.apiVersion === 'string' && object.apiVersion.startsWith(`${GROUPS[kind]}/`);
  return isInGroup && !Object.hasOwn(GROUPS, object.kind) && 'scaleTargetRef' in Object(object.spec);
}

/** Reads files, and `stdin` for `-`. A flaw in one document does not stop the others. Throws InputError. */
export async function readInput(sources: readonly string[], stdin: AsyncIterable<Uint8Array>): Promise<Input> {
  const files: Manifest[][] = [];
  const errors: string[] = [];
  const notes: string[] = [];
  const onFlaw = ({ message, text }: Flaw): void => {
    (SIGN_OF_AUTOSCALER.test(text) ? errors : notes).push(message);
    if (errors.length + notes.length > MAX_FLAWS) {
      throw new InputError(`More than ${MAX_FLAWS} documents cannot be read. One is ${errors[0] ?? notes[0] ?? ''}`);
    }
  };
  for (const source of new Set(sources)) files.push(await readManifests(source, stdin, onFlaw));
  const manifests = files.flat();
  if (manifests.length === 0) return { manifests, errors: [...errors, ...notes], notes: [] };
  return { manifests, errors, notes: notes.map((note) => `${note} It is no autoscaler, and is left out.`) };
}
