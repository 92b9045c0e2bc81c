/** Parses YAML, and so JSON too. Errors give the line and never its text, which may hold a credential. */
import { constructFromEvents, CORE_SCHEMA, EVENT_ID, mergeTag, parseEvents, YAMLException } from 'js-yaml';
import type { ConstructorOptions } from 'js-yaml';
import { InputError } from '../input-error.ts';
import { lineFinder, Place, type Parsed } from './place.ts';
import { checkRoom, roomForEvents } from './room.ts';

export const YAML_SCHEMA = CORE_SCHEMA.withTags(mergeTag);
const MAX_DEPTH = 100;
/** A few aliases can stand for billions of values or of characters, and whoever walks the result would meet them all. */
const MAX_ALIASED: Size = { values: 1_000_000, characters: 16 * 2 ** 20 };

/** Likely causes, which the parser's own words do not reveal. */
const HINTS = [
  { sign: /^```/m, hint: ' Remove the ``` lines.' },
  { sign: /[:-]\u00a0|^ *\u00a0/m, hint: ' The text has no-break spaces: replace them with plain ones.' },
  { sign: /(?:^|[:-]) *\{\{/m, hint: ' If it is a template, render it first.' },
  { sign: /^ *\/\//m, hint: ' JSON has no // comments.' },
];

export interface Document {
  readonly value: unknown;
  readonly place: Place;
}

/** A part of a file that could not be read. */
export interface Flaw {
  /** It names the file and the line. */
  readonly message: string;
  /** The part itself, from which a caller may tell whether it matters. Never show it. */
  readonly text: string;
}

export interface Reading extends Pick<ConstructorOptions, 'schema' | 'json'> {
  /** By default, a flaw is thrown. */
  readonly onFlaw?: (flaw: Flaw) => void;
}

interface Size {
  values: number;
  characters: number;
}

export function refuse({ message }: Flaw): never {
  throw new InputError(message);
}

/** The documents that are not empty. `name` is how messages call the text. Throws InputError. */
export function parseDocuments(whole: string, name: string, { onFlaw = refuse, ...options }: Reading = {}): Document[] {
  const documents: Document[] = [];
  const aliased: Size = { values: 0, characters: 0 };
  let room = roomForEvents();
  for (const { text, linesBefore } of partsOf(whole)) {
    checkRoom(text, room, name);
    const whereIs = lineFinder(name, text, linesBefore);
    try {
      const parsed = { text, whereIs, events: parseEvents(text, { maxDepth: MAX_DEPTH }) };
      room -= parsed.events.length;
      const limits = { maxTotalMergeKeys: MAX_ALIASED.values };
      const values = constructFromEvents(parsed.events, { source: text, schema: YAML_SCHEMA, ...limits, ...options });
      if (!admitAliases(parsed, values, aliased)) throw tooManyAliases(name);
      let count = 0;
      parsed.events.forEach(({ type }, index) => {
        const value = type === EVENT_ID.DOCUMENT ? values[count++] : null;
        if (value !== null) documents.push({ value, place: new Place(parsed, index + 1) });
      });
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      if (error.reason.includes('maxTotalMergeKeys')) throw tooManyAliases(name);
      const reason = error.reason.replace(/ ?(?:"|!<|: ).*/s, '');
      const hint = HINTS.find(({ sign }) => sign.test(text))?.hint ?? '';
      const message = `${whereIs(error.mark?.position ?? 0)}: this is not valid YAML or JSON (${reason}).${hint}`;
      onFlaw({ message, text });
    }
  }
  return documents;
}

/** Cuts the text before each `---` and its directives, so that a flaw in one document leaves the others readable. */
function* partsOf(whole: string): Generator<{ text: string; linesBefore: number }> {
  // kubectl and jq write JSON objects one after another, with nothing between them.
  const source = /^\s*\{/.test(whole) ? whole.replace(/^(?:\{.*)?\}[ \t]*\n+(?=\{)/gm, '$&--- ') : whole;
  let [start, linesBefore] = [0, 0];
  for (const { index } of source.matchAll(/^(?:%.*\n(?:#.*\n|\n){0,9}){0,9}---(?=\s)|(?![^])/gm)) {
    const text = source.slice(start, index);
    yield { text, linesBefore };
    for (; start < index; start++) if (source[start] === '\n') linesBefore++;
  }
}

/** Adds what the aliases stand for to the file's `total`, and tells whether that is still within the limits. */
function admitAliases({ events, text }: Parsed, values: unknown[], total: Size): boolean {
  if (!events.some(({ type }) => type === EVENT_ID.ALIAS)) return true;
  const size = sizeOf(values, new Map(), 0);
  total.values += Math.max(0, size.values - events.length);
  total.characters += Math.max(0, size.characters - text.length);
  return total.values <= MAX_ALIASED.values && total.characters <= MAX_ALIASED.characters;
}

/** The size once aliases are expanded. It is infinite if one contains itself, or they nest too deep. */
function sizeOf(value: unknown, known: Map<object, Size>, depth: number): Size {
  if (typeof value !== 'object' || value === null) {
    return { values: 1, characters: typeof value === 'string' ? value.length : 0 };
  }
  const endless = { values: Infinity, characters: Infinity };
  if (depth > 2 * MAX_DEPTH) return endless;
  let size = known.get(value);
  if (size === undefined) {
    known.set(value, endless);
    size = { values: 1, characters: 0 };
    for (const [key, child] of Object.entries(value)) {
      const { values, characters } = sizeOf(child, known, depth + 1);
      size.values += values;
      size.characters += characters + (Array.isArray(value) ? 0 : key.length);
    }
    known.set(value, size);
  }
  return size;
}

function tooManyAliases(name: string): InputError {
  return new InputError(`${name}: its aliases stand for more than the limit of 1,000,000 values or 16 MiB of text.`);
}
