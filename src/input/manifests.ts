/** Reads Kubernetes objects from the files that kubectl reads and writes. */
import { InputError } from '../input-error.ts';
import { parseDocuments } from './documents.ts';
import { nameOfSource, readText } from './text.ts';

const MAX_MANIFEST_BYTES = 32 * 2 ** 20;

export interface Manifest {
  /** For messages: `hpa.yaml, line 12`, or `hpa.yaml, line 1, item 3` within a list. */
  readonly where: string;
  readonly object: Readonly<Record<string, unknown>> & { readonly kind: string };
}

/** Every object in a file, or in `stdin` for `-`, with lists opened. There may be none. Throws InputError. */
export async function readManifests(source: string, stdin: AsyncIterable<Uint8Array>): Promise<Manifest[]> {
  const name = nameOfSource(source);
  const documents = parseDocuments(await readText(source, stdin, MAX_MANIFEST_BYTES), name);
  return documents.flatMap(({ value, line }) => manifestsIn(value, `${name}, line ${line}`, {}));
}

/** The API server leaves the kind and version out of the items of a typed list, so they are `inherited`. */
function manifestsIn(value: unknown, where: string, inherited: object): Manifest[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) => manifestsIn(item, `${where}, item ${index + 1}`, inherited));
  if (typeof value !== 'object' || value === null) {
    throw new InputError(
      `${where}: this is not a Kubernetes object. Give YAML or JSON, as from "kubectl get -o yaml".`,
    );
  }
  const object: Record<string, unknown> = { ...inherited, ...value };
  const { kind, apiVersion, items } = object;
  if (typeof kind !== 'string' || kind === '') throw new InputError(`${where}: the object has no "kind".`);
  if (!kind.endsWith('List') || !(Array.isArray(items) || items === null))
    return [{ where, object: { ...object, kind } }];
  return manifestsIn(items ?? [], where, kind === 'List' ? {} : { apiVersion, kind: kind.slice(0, -'List'.length) });
}
