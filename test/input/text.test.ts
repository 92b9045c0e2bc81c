import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from '@jest/globals';
import { InputError } from '../../src/input-error.ts';
import { type LegacyText, readText } from '../../src/input/text.ts';

const folder = mkdtempSync(join(tmpdir(), 'depas-text-'));
afterAll(() => rmSync(folder, { recursive: true }));

const TEXT = 'name: café\nsize: 3\n';
const piped = (bytes: Buffer, legacy?: LegacyText) => readText('-', Readable.from([bytes]), 1000, legacy);
const fromPath = (path: string, maxBytes = 1000) => readText(path, Readable.from([]), maxBytes);

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['joined files with a mark each', Buffer.from('\uFEFFname: café\n\uFEFFsize: 3\n')],
  ['UTF-16 LE with a mark', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['UTF-16 BE with a mark', Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16()],
  ['UTF-16 LE without a mark', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16 BE without a mark', Buffer.from(TEXT, 'utf16le').swap16()],
  ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
  ['a closing Ctrl-Z', Buffer.from(`${TEXT}\x1a`)],
])('reads %s as the same text', async (_, bytes) => {
  expect(await piped(bytes)).toBe(TEXT);
});

test('a legacy code page is refused by line, unless the caller accepts it', async () => {
  const bytes = Buffer.from(`first\r\n${TEXT}`, 'latin1');
  await expect(piped(bytes)).rejects.toThrow('standard input, line 2: the text is not UTF-8');
  expect(await piped(bytes, 'latin1')).toBe(`first\n${TEXT}`);
});

test.each<LegacyText>(['refuse', 'latin1'])('binary data is refused when legacy text is set to %s', async (legacy) => {
  await expect(piped(gzipSync(TEXT), legacy)).rejects.toThrow('export or unpack it');
});

test('UTF-16 that is cut short is refused', async () => {
  await expect(piped(Buffer.from(TEXT, 'utf16le').subarray(0, -1))).rejects.toThrow('cut short');
});

test('a file is read up to the limit and refused past it', async () => {
  const path = join(folder, 'four');
  writeFileSync(path, 'four');
  expect(await fromPath(path, 4)).toBe('four');
  await expect(fromPath(path, 3)).rejects.toThrow('larger than the limit of 3 bytes');
});

test('an endless stream is refused at the limit', async () => {
  async function* endless() {
    for (;;) yield Buffer.alloc(2 ** 16, 'x');
  }
  await expect(readText('-', endless(), 2 ** 20)).rejects.toThrow('standard input is larger than the limit of 1 MiB');
});

test('a missing file and a folder are errors of input', async () => {
  const missing = join(folder, 'missing');
  await expect(fromPath(missing)).rejects.toEqual(new InputError(`${missing} does not exist.`));
  await expect(fromPath(folder)).rejects.toEqual(new InputError(`${folder} is a folder. Name a file.`));
});
