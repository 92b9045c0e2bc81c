import { InputError } from '../../input-error.ts';
import { nameOfSource, readText } from '../../input/text.ts';
import { assemble } from './assemble.ts';
import { readDelimited } from './delimited.ts';
import { readJson } from './json.ts';
import type { Trace, TraceHints } from './trace.ts';

export const MAX_TRACE_BYTES = 64 * 2 ** 20;

/** Reads a trace from a file, or from `stdin` for `-`. Its content tells the format, not its name. */
export async function readTrace(source: string, stdin: AsyncIterable<Uint8Array>, hints: TraceHints): Promise<Trace> {
  const text = await readText(source, stdin, MAX_TRACE_BYTES, 'latin1');
  const name = nameOfSource(source);
  if (!/\S/.test(text)) throw new InputError(`${name} is empty.`);
  try {
    const read = /^\s*(\{|\[\s*[[{\]])/.test(text) ? readJson : readDelimited;
    return assemble(name, read(text, hints), hints.repeats);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  }
}
