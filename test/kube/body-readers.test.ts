import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { jsonLinesReader } from '../../src/kube/http/body-readers.ts';

test('lines are the same wherever the stream is cut, inside a character too', () => {
  const objects = fc.array(fc.record({ text: fc.string({ unit: 'grapheme' }) }, { noNullPrototype: true }));
  const property = fc.property(objects, fc.integer({ min: 1, max: 40 }), (sent, size) => {
    const bytes = Buffer.from(sent.map((object) => `${JSON.stringify(object)}\n`).join(''));
    const received = [];
    const reader = jsonLinesReader('a watch', 1000, (line) => received.push(line));
    for (let at = 0; at < bytes.length; at += size) reader.chunk(bytes.subarray(at, at + size));
    reader.end();
    expect(received).toEqual(sent);
  });
  fc.assert(property, { seed: 4 });
});

test('a stream that ends inside a line is malformed', () => {
  const reader = jsonLinesReader('a watch', 1000, () => undefined);
  reader.chunk(Buffer.from('{"type":'));
  expect(() => reader.end()).toThrow('not a JSON object');
});
