import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { SourceError } from '../../src/metrics/failure.ts';
import { MAX_LINE_BYTES, PageParser } from '../../src/metrics/scrape/page.ts';

/** For a longer fuzzing run, set FUZZ_RUNS. */
const RUNS = { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 500) };

function parse(page, name = 'work', selector = undefined, chunkBytes = 2 ** 16) {
  const parser = new PageParser({ name, selector });
  const bytes = Buffer.from(page);
  try {
    for (let at = 0; at < bytes.length; at += chunkBytes) parser.write(bytes.subarray(at, at + chunkBytes));
    return parser.end();
  } catch (error) {
    if (error instanceof SourceError) return { reason: error.reason, message: error.message };
    throw error;
  }
}

test.each([
  ['no last newline', 'work 3', 3],
  ['spaces, tabs and CRLF', ' \twork { a = "b" , }\t3  \r\n', 3],
  ['no comma between labels', 'work{a="b" c="d"e="f"} 3\n', 3],
  [
    'several points of a series',
    'work{a="1"} NaN 99\nwork{a="1"} 3 100\nwork{a="1"} 4 101\nwork{a="2"} 1 102\n# EOF\n',
    5,
  ],
  ['empty braces', 'work{} 3\n', 3],
  ['a byte order mark', '\ufeffwork 3\n', 3],
  ['exponents', 'work{a="1"} 1.5e+03\nwork{a="2"} 25E-2\nwork{a="3"} +.25\nwork{a="4"} 1.\n', 1501.5],
  ['timestamps', 'work{a="1"} 1 1395066363000\nwork{a="2"} 2 -3982045\nwork{a="3"} 4 1520879607.789\n', 7],
  ['exemplars', 'work{a="1"} 1 # {id="}\\""} 9 1520879607.7\nwork{a="2"} 2 15.5 # {} 9\n# EOF\n', 3],
  ['a quoted name', '{"work"} 1\n{"work","a.b"="c"} 2\n{a="d","work"} 4\n{"works"} 8\n{"x",a="work"} 8\n', 7],
  ['what looks like syntax in a label', 'work{a="} 9 # {\\"\\\\",b="x=\\"y\\",\\n"} 3\n', 3],
  ['longer names', 'work_total 9\nnetwork 9\nwork:rate 9\nwork_created 9\nwork 3\n', 3],
  ['the name in comments and labels', '# HELP work work 9\n# work 9\nother{work="work 9"} 9\nwork 3\n', 3],
  ["a fault in another metric's line", 'other{work="\nwork 3\n', 3],
  ['NaN', 'work{a="1"} NaN\nwork{a="2"} 1\n', NaN],
  ['infinity', 'work +Inf\n', NaN],
  ['a negative series, which must not hide in the sum', 'work{a="1"} -1\nwork{a="2"} 5\n', NaN],
])('reads a page with %s', (_, page, value) => {
  expect(parse(page).value).toBe(value);
});

test.each(['work', 'work 3,5', 'work 0x10', 'work 1 2 3', 'work{a="b" 3', 'work{a=b} 3', 'work{a} 3', 'work{a="b"}'])(
  'refuses the whole page for the line %j',
  (line) => expect(parse(`work{a="good"} 1\n${line}\n`).reason).toBe('InvalidReply'),
);

test('tells a missing name from a selector that matches nothing', () => {
  expect(parse('<html>work</html>').message).toMatch('no series of this name');
  expect(parse('work{a="b"} 1', 'work', { matchLabels: { a: 'c' } }).message).toMatch('matches the selector');
});

describe('a page without the series', () => {
  const orZero = (page, contentType) => {
    const parser = new PageParser({ name: 'work', selector: { matchLabels: { a: 'b' } } }, 'Zero');
    parser.write(Buffer.from(page));
    return parser.end(contentType).value;
  };

  test.each([
    ['# TYPE other gauge\nother 90\n'],
    ['# A comment\n\nother{a="b"} 90'],
    ['work{a="c"} 5\n'],
    ['# EOF\n'],
    ['', 'text/plain; charset=utf-8'],
  ])('reads 0 on request if it is %j', (...page) => {
    expect(orZero(...page)).toBe(0);
  });

  test.each([['<html>\nup 1\n</html>', 'text/html'], ['OK', 'text/plain'], ['{"status":"up"}'], ['']])(
    'is no 0 if it is %j',
    (...page) => expect(() => orZero(...page)).toThrow('does not look like a page of metrics'),
  );

  test('names ifAbsent only where that would help', () => {
    expect(parse('other 1\n').message).toMatch('ifAbsent: Zero');
    expect(parse('<html>').message).not.toMatch('ifAbsent');
  });
});

test.each([
  ['work', '', 'Gauge'],
  ['work_total', '', 'Counter'],
  ['work', '# TYPE work counter', 'Counter'],
  ['work_total', '# TYPE work_total gauge', 'Gauge'],
  ['work_total', '# TYPE work_total untyped', 'Counter'],
  ['work_total', '# TYPE work counter', 'Counter'],
  ['work_count', '# TYPE work histogram', 'Counter'],
  ['work_sum', '# TYPE work summary', 'Counter'],
  ['work_count', '# TYPE work counter', 'Gauge'],
  ['work', '# TYPE work summary', 'Gauge'],
  ['work', '# TYPE works counter', 'Gauge'],
  ['my.work', '# TYPE "my.work" counter', 'Counter'],
])('%s after %j is a %s', (name, typeLine, kind) => {
  expect(parse(`${typeLine}\n{"${name}"} 1\n`, name).kind).toBe(kind);
});

test.each([
  [{ matchLabels: { path: '/a b' } }, 1],
  [{ matchLabels: { path: '' } }, 12],
  [{ matchExpressions: [{ key: 'path', operator: 'In', values: ['/a b', '/c'] }] }, 3],
  [{ matchExpressions: [{ key: 'path', operator: 'NotIn', values: ['/c'] }] }, 13],
  [{ matchExpressions: [{ key: 'path', operator: 'Exists' }] }, 3],
  [{ matchExpressions: [{ key: 'path', operator: 'DoesNotExist' }] }, 12],
])('the selector %j gives %d', (selector, value) => {
  const page = 'work{path="/a b"} 1\nwork{path="/c"} 2\nwork{path="",x="y"} 4\nwork 8\n';
  expect(parse(page, 'work', selector).value).toBe(value);
});

test('refuses a line without end, and gets through long lines that are made to backtrack', () => {
  expect(parse('x'.repeat(2 * MAX_LINE_BYTES)).reason).toBe('InvalidReply');
  for (const start of ['work', 'work ', 'work 1', 'work{', 'work{a', 'work{a="', '# TYPE work']) {
    for (const filler of [' ', '1', '\\"', 'a="b",', '"']) {
      expect(parse(`${start}${filler.repeat(100_000)}!\n`).value).toBeUndefined();
    }
  }
});

describe('for any page', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab:._ \t{}=,#"\\\né😀'), minLength: 1, maxLength: 4 });
  const series = fc.record({
    isWanted: fc.boolean(),
    otherName: text,
    labels: fc.uniqueArray(fc.tuple(text, text), { selector: ([key]) => key, maxLength: 3 }),
    value: fc.nat(),
    notation: fc.constantFrom('toString', 'toExponential'),
    gap: fc.constantFrom('', ' ', '\t'),
    tail: fc.constantFrom('', ' 1700000000000', ' 1700000000000 # {id="a"} 1', '\r'),
  });
  const quoted = (value) => `"${value.replace(/[\\"]/g, '\\$&').replace(/\n/g, '\\n')}"`;
  const isBare = (name) => /^[ab:_]+$/.test(name);
  const lineOf = (name, { labels, value, notation, gap, tail }) => {
    const items = labels.map(([key, label]) => `${isBare(key) ? key : quoted(key)}${gap}=${gap}${quoted(label)}`);
    const start = isBare(name) ? `${name}${gap}{${items}}` : `{${[quoted(name), ...items].join(`${gap},${gap}`)}}`;
    return `${start} ${value[notation]()}${tail}\n`;
  };
  const pages = fc.tuple(text, fc.array(series, { minLength: 1 })).map(([name, list]) => {
    const all = list.map((each) => ({ ...each, name: each.isWanted ? name : each.otherName }));
    return { name, all, page: all.map((each) => lineOf(each.name, each)).join('') };
  });
  const chunkBytes = fc.integer({ min: 1, max: 200 });

  test('the value is the sum of the matching series, however the page is cut into chunks', () => {
    const property = fc.property(pages, chunkBytes, ({ name, all, page }, bytes) => {
      const wanted = all[0].labels.slice(0, 1);
      const matching = all.filter(
        (each) => each.name === name && wanted.every(([key, value]) => new Map(each.labels).get(key) === value),
      );
      const sum = matching.length === 0 ? undefined : matching.reduce((total, { value }) => total + value, 0);
      expect(parse(page, name, { matchLabels: Object.fromEntries(wanted) }, bytes).value).toBe(sum);
    });
    fc.assert(property, RUNS);
  });

  test('damage gives a number or a fixed message, and the same in any chunks', () => {
    const messages = [parse('work'), parse(''), parse('other 1')].map(({ message }) => message);
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(8), fc.oneof(text, fc.uint8Array({ maxLength: 3 }))));
    const property = fc.property(pages, edits, chunkBytes, ({ name, page }, changes, bytes) => {
      const damaged = changes.reduce((before, [place, cut, insert]) => {
        const at = place % (before.length + 1);
        return Buffer.concat([before.subarray(0, at), Buffer.from(insert), before.subarray(at + cut)]);
      }, Buffer.from(page));
      const result = parse(damaged, name);
      if (result.reason) expect(messages).toContain(result.message);
      else expect(result.value >= 0 || Number.isNaN(result.value)).toBe(true);
      expect(parse(damaged, name, undefined, bytes)).toEqual(result);
    });
    fc.assert(property, RUNS);
  });
});
