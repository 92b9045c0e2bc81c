/** Reads Kubernetes objects from the files that kubectl reads and writes, as kubectl reads them. */
import { boolYaml11Tag, defineScalarTag, intYaml11Tag, NOT_RESOLVED } from 'js-yaml';
import { parseDocuments, refuse, YAML_SCHEMA, type Flaw } from './documents.ts';
import type { Place } from './place.ts';
import { nameOfSource, readText } from './text.ts';

const MAX_MANIFEST_BYTES = 32 * 2 ** 20;

/** kubectl reads YAML 1.1, in which `yes` is true and `010` is 8, but takes `19:00` and dates as text. */
const KUBECTL_SCHEMA = YAML_SCHEMA.withTags(
  boolYaml11Tag,
  defineScalarTag(intYaml11Tag.tagName, {
    ...intYaml11Tag,
    resolve: (text, ...rest) => (text.includes(':') ? NOT_RESOLVED : intYaml11Tag.resolve(text, ...rest)),
  }),
);

export interface Manifest {
  readonly object: Readonly<Record<string, unknown>> & { readonly kind: string };
  readonly place: Place;
}

/**
 * Every object in a file, or in `stdin` for `-`, with lists opened. There may be none. What is no object goes to
 * `onFlaw`. Throws InputError.
 */
export async function readManifests(
  source: string,
  stdin: AsyncIterable<Uint8Array>,
  onFlaw?: (flaw: Flaw) => void,
): Promise<Manifest[]> {
  return parseManifests(await readText(source, stdin, MAX_MANIFEST_BYTES), nameOfSource(source), onFlaw);
}

export function parseManifests(text: string, name: string, onFlaw: (flaw: Flaw) => void = refuse): Manifest[] {
  /** The API server leaves the kind and version out of the items of a typed list, so they are `inherited`. */
  function manifestsIn(value: unknown, place: Place, inherited: object): Manifest[] {
    const flawed = ({ where }: Place, cause: string, content = JSON.stringify(value)): [] => {
      onFlaw({ message: `${where}: ${cause}.`, text: content });
      return [];
    };
    if (Array.isArray(value)) return value.flatMap((item, index) => manifestsIn(item, place.at([index]), inherited));
    if (typeof value !== 'object' || value === null) {
      return flawed(place, 'this is not a Kubernetes object. Give YAML or JSON, as from "kubectl get -o yaml"');
    }
    const object: Record<string, unknown> = { ...inherited, ...value };
    const { kind, apiVersion, items } = object;
    if (typeof kind !== 'string' || kind === '') return flawed(place, 'the object has no "kind"');
    if ([...place.repeatedKeys(1)].some(([key]) => key === 'kind')) {
      // The last one wins, so another object of any kind may be hidden here.
      return flawed(
        place.at(['kind']),
        'this is a second "kind". Put a line of --- between two objects',
        place.documentText,
      );
    }
    if (!kind.endsWith('List') || !(Array.isArray(items) || items === null)) {
      return [{ object: { ...object, kind }, place }];
    }
    const ofItems = kind === 'List' ? {} : { apiVersion, kind: kind.slice(0, -'List'.length) };
    return manifestsIn(items ?? [], place.at(['items']), ofItems);
  }

  // With `json`, the last of two equal keys wins.
  const documents = parseDocuments(text, name, { schema: KUBECTL_SCHEMA, json: true, onFlaw });
  return documents.flatMap(({ value, place }) => manifestsIn(value, place, {}));
}
