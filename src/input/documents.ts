/** Parses YAML, and so JSON too. Errors give the line and never its text, which may hold a credential. */
import { constructFromEvents, CORE_SCHEMA, EVENT_ID, mergeTag, parseEvents, YAMLException, type Event } from 'js-yaml';
import { InputError } from '../input-error.ts';

const SCHEMA = CORE_SCHEMA.withTags(mergeTag);
const MAX_DEPTH = 100;
/** A few nested aliases can stand for billions of values, and whoever walks the result would meet them all. */
const MAX_ALIASED_VALUES = 1_000_000;

/** Likely causes, which the parser's own words do not reveal. */
const HINTS = [
  { sign: /^```/m, hint: ' Remove the ``` lines.' },
  { sign: /[:-]\u00a0|^ *\u00a0/m, hint: ' The text has no-break spaces: replace them with plain ones.' },
  { sign: /(?:^|[:-]) *\{\{/m, hint: ' If it is a template, render it first.' },
  { sign: /^ *\/\//m, hint: ' JSON has no // comments.' },
];

export interface Document {
  readonly value: unknown;
  /** Where its content begins, from 1. */
  readonly line: number;
}

/** The documents that are not empty. `name` is how messages call the text. Throws InputError. */
export function parseDocuments(text: string, name: string): Document[] {
  // kubectl and jq write JSON objects one after another, with nothing between them.
  const source = /^\s*\{/.test(text) ? text.replace(/^(?:\{.*)?\}[ \t]*\n+(?=\{)/gm, '$&--- ') : text;
  try {
    const events = parseEvents(source, { maxDepth: MAX_DEPTH });
    const values = constructFromEvents(events, { source, schema: SCHEMA, maxTotalMergeKeys: MAX_ALIASED_VALUES });
    if (
      events.some(({ type }) => type === EVENT_ID.ALIAS) &&
      sizeOf(values, new Map(), 0) > events.length + MAX_ALIASED_VALUES
    ) {
      throw new InputError(`${name}: its aliases stand for more than the limit of 1,000,000 values. Write them out.`);
    }
    const lines = firstLines(events, source);
    return values.map((value, index) => ({ value, line: lines[index] ?? 1 })).filter(({ value }) => value !== null);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const where = error.mark === undefined ? name : `${name}, line ${error.mark.line + 1}`;
    const reason = error.reason.replace(/ ?(?:"|!<|: ).*/s, '');
    const hint = HINTS.find(({ sign }) => sign.test(source))?.hint ?? '';
    throw new InputError(`${where}: this is not valid YAML or JSON (${reason}).${hint}`);
  }
}

/** The number of values once aliases are expanded. It is infinite if one contains itself, or they nest too deep. */
function sizeOf(value: unknown, known: Map<object, number>, depth: number): number {
  if (typeof value !== 'object' || value === null) return 1;
  if (depth > 2 * MAX_DEPTH) return Infinity;
  let size = known.get(value);
  if (size === undefined) {
    known.set(value, Infinity);
    size = Object.values(value).reduce((sum: number, child) => sum + sizeOf(child, known, depth + 1), 1);
    known.set(value, size);
  }
  return size;
}

function firstLines(events: readonly Event[], source: string): number[] {
  const lines: number[] = [];
  let line = 1;
  let position = 0;
  events.forEach((event, index) => {
    if (events[index - 1]?.type !== EVENT_ID.DOCUMENT) return;
    const start = 'start' in event ? event.start : 'valueStart' in event ? event.valueStart : position;
    for (; position < start; position++) if (source[position] === '\n') line++;
    lines.push(line);
  });
  return lines;
}
