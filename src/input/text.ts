/** The one place that reads and decodes users' files. */
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { InputError } from '../input-error.ts';
import { messageOf } from '../message-of.ts';

/**
 * What to do with text that is neither UTF-8 nor UTF-16. Its code page is unknown, so `latin1` may misspell letters
 * outside ASCII: that suits a file of which only the numbers matter.
 */
export type LegacyText = 'refuse' | 'latin1';

/** How messages name a source. */
export function nameOfSource(source: string): string {
  return source === '-' ? 'standard input' : source;
}

/** Reads a file, or `stdin` for `-`. The text has no byte-order mark, and its lines end in `\n`. */
export async function readText(
  source: string,
  stdin: AsyncIterable<Uint8Array>,
  maxBytes: number,
  legacy: LegacyText = 'refuse',
): Promise<string> {
  const name = nameOfSource(source);
  const bytes = source === '-' ? await collect(stdin, name, maxBytes) : await readFile(source, maxBytes);
  return textOf(bytes, name, legacy);
}

/** The same for a stream that is not standard input. */
export async function readStream(stream: AsyncIterable<Uint8Array>, name: string, maxBytes: number): Promise<string> {
  return textOf(await collect(stream, name, maxBytes), name, 'refuse');
}

function textOf(bytes: Buffer, name: string, legacy: LegacyText): string {
  const text = decode(bytes, name, legacy);
  // eslint-disable-next-line no-control-regex -- control characters are what tells binary data from text
  if (/[\0-\x08]/.test(text)) throw notText(name);
  // Joined files carry a mark at each seam, and DOS tools end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r\n?/g, '\n').replace(/^\uFEFF+/gm, '');
}

async function readFile(path: string, maxBytes: number): Promise<Buffer> {
  try {
    const file = await stat(path);
    if (file.isDirectory()) throw new InputError(`${path} is a folder. Name a file.`);
    if (file.size > maxBytes) throw tooLarge(path, maxBytes);
    // A pipe, such as the shell's <(…), has no size to check beforehand.
    return await collect(createReadStream(path), path, maxBytes);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new InputError(isMissing ? `${path} does not exist.` : `${path} cannot be read: ${messageOf(error)}`);
  }
}

async function collect(stream: AsyncIterable<Uint8Array>, name: string, maxBytes: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge(name, maxBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function decode(bytes: Buffer, name: string, legacy: LegacyText): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== 'utf-8') throw new InputError(`${name} is damaged or cut short: it is not whole UTF-16 text.`);
    if (legacy === 'latin1') return bytes.toString('latin1');
    if (bytes.includes(0)) throw notText(name);
    const lenient = bytes.toString('utf8');
    const line = lenient.slice(0, lenient.indexOf('\uFFFD')).split(/\r\n?|\n/).length;
    throw new InputError(`${name}, line ${line}: the text is not UTF-8. Save the file as UTF-8.`);
  }
}

/** Without a mark, UTF-16 shows in its ASCII characters, each of which has a zero byte on the same side. */
function encodingOf(bytes: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 4096);
  const zerosAt = (side: number): number => head.filter((byte, index) => byte === 0 && index % 2 === side).length;
  if (zerosAt(1) > head.length / 4) return 'utf-16le';
  return zerosAt(0) > head.length / 4 ? 'utf-16be' : 'utf-8';
}

function notText(name: string): InputError {
  return new InputError(`${name} is not UTF-8 or UTF-16 text. If it is a workbook or an archive, export or unpack it.`);
}

function tooLarge(name: string, maxBytes: number): InputError {
  const limit = maxBytes % 2 ** 20 === 0 ? `${maxBytes / 2 ** 20} MiB` : `${maxBytes} bytes`;
  return new InputError(`${name} is larger than the limit of ${limit}.`);
}
