/** Parses JSON, and says on which line it is damaged. */
import { InputError } from '../input-error.ts';
import { messageOf } from '../message-of.ts';
import { MAX_TRACE_POINTS, problemAt, quoted, tooManyPoints } from './trace.ts';

const MOST_DEPTH = 100;

export function parseJson(text: string): unknown {
  // Objects that stand one on each line are a list.
  const json = /^\{.*\}\s*\n\{/.test(text) ? `[${text.replace(/\}(?=\s*\n\{)/g, '},')}]` : text;
  checkLengths(json);
  try {
    return JSON.parse(json);
  } catch (error) {
    const message = messageOf(error);
    const line = json.slice(0, faultIndex(json, message)).split('\n').length;
    throw problemAt(`line ${line}`, `the JSON is damaged or cut short: ${quoted(message)}`);
  }
}

/** V8 gives a position, or an excerpt that begins ten characters before the fault, or nothing at the end of the text. */
function faultIndex(text: string, message: string): number {
  const [, position] = /position (\d+)/.exec(message) ?? [];
  const [, dots, excerpt] = /, (\.{3})?"(.*)"/s.exec(message) ?? [];
  if (position !== undefined) return Number(position);
  if (excerpt === undefined) return text.trimEnd().length;
  return dots === undefined ? 0 : text.indexOf(excerpt) + 10;
}

/** Parsing takes several times the memory of the text, so a list that is too long is found first, by its commas. */
function checkLengths(json: string): void {
  const outer: number[] = [];
  let commas = 0;
  let inString = false;
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (character === '\\') index++;
    else if (character === '"') inString = !inString;
    else if (inString) continue;
    else if (character === ',' && ++commas >= MAX_TRACE_POINTS) throw tooManyPoints();
    else if (character === ']' || character === '}') commas = outer.pop() ?? 0;
    else if (character === '[' || character === '{') {
      if (outer.push(commas) > MOST_DEPTH) throw new InputError(`the JSON is nested more than ${MOST_DEPTH} deep.`);
      commas = 0;
    }
  }
}
