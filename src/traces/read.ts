import { InputError } from '../input-error.ts';
import { nameOfSource, readText } from '../input/text.ts';
import { assemble } from './assemble.ts';
import { readJson } from './json.ts';
import { LOOKS_LIKE_PROMTOOL, readPromtool } from './promtool.ts';
import { tableOf } from './rows.ts';
import { readTable } from './table.ts';
import type { Reading, Trace, TraceHints } from './trace.ts';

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
    return assemble(name, readingOf(text, hints), hints);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  }
}

function readingOf(text: string, hints: TraceHints): Reading {
  const head = text.slice(0, 10_000);
  if (LOOKS_LIKE_PROMTOOL.test(head)) return readPromtool(text, hints);
  return LOOKS_LIKE_JSON.test(head.slice(0, 1000)) ? readJson(text, hints) : readTable(tableOf(text), hints);
}
