import { InputError } from '../input-error.ts';
import { nameOfSource, readText } from '../input/text.ts';
import { assemble } from './assemble.ts';
import { readDelimited } from './delimited.ts';
import { readJson } from './json.ts';
import type { Trace, TraceHints } from './trace.ts';

export const MAX_TRACE_BYTES = 64 * 2 ** 20;
/** Also below a comment or a title, which then gets JSON's error and not a table's. */
const LOOKS_LIKE_JSON = /^\s*(\{|\[\s*[[{\]])|\n\{\s*"/;

/** Reads a trace from a file, or from `stdin` for `-`. Its content tells the format, not its name. */
export async function readTrace(source: string, stdin: AsyncIterable<Uint8Array>, hints: TraceHints): Promise<Trace> {
  const text = await readText(source, stdin, MAX_TRACE_BYTES, 'latin1');
  const name = nameOfSource(source);
  if (!/\S/.test(text)) throw new InputError(`${name} is empty.`);
  if (/^\s*```/.test(text)) throw new InputError(`${name} begins with a Markdown fence. Remove the \`\`\` lines.`);
  try {
    const read = LOOKS_LIKE_JSON.test(text.slice(0, 1000)) ? readJson : readDelimited;
    return assemble(name, read(text, hints), hints.repeats);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  }
}
