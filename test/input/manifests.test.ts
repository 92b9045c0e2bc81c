import { spawnSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { expect, test } from '@jest/globals';
import { readManifests } from '../../src/input/manifests.ts';

const read = (text) => readManifests('-', Readable.from([Buffer.from(text)]));
const kinds = async (text) => (await read(text)).map(({ object }) => object.kind);

test('documents come with their lines, and empty ones are skipped', async () => {
  const manifests = await read(
    '---\n# nothing\n---\nkind: A\n---\n---\n\nkind: List\nitems:\n- kind: B\n- kind: C\n---\n',
  );
  expect(manifests.map(({ place, object }) => `${place.where}: ${object.kind}`)).toEqual([
    'standard input, line 4: A',
    'standard input, line 10: B',
    'standard input, line 11: C',
  ]);
});

test.each([
  ['nothing', '', []],
  ['an empty list', 'kind: List\nitems: null', []],
  ['JSON indented with tabs', '{\n\t"kind": "A",\n\t"spec": {\n\t\t"a": [\n\t\t\t1\n\t\t]\n\t}\n}', ['A']],
  ['JSON with no indentation', '{\n"kind": "A",\n"a": [\n{\n"b": 1\n},\n{\n"b": 2\n}\n]\n}', ['A']],
  ['directives', '%YAML 1.1\n---\nkind: A\n...\n%YAML 1.1\n# next\n---\nkind: B', ['A', 'B']],
  ['a JSON array', '[{"kind": "A"}, {"kind": "B"}]', ['A', 'B']],
  ['JSON objects one after another', '{\n  "kind": "A"\n}\n\n{\n  "kind": "B"\n}\n', ['A', 'B']],
  ['JSON lines', '{"kind":"A"}\n{"kind":"B"}\n{"kind":"C"}', ['A', 'B', 'C']],
  ['a list within a list', 'kind: List\nitems: [{kind: List, items: [{kind: A}]}]', ['A']],
  ['a kind that only sounds like a list', 'kind: AllowList', ['AllowList']],
])('reads %s', async (_, text, expected) => {
  expect(await kinds(text)).toEqual(expected);
});

test("the items of the API server's typed list get its kind and version", async () => {
  const [{ object }] = await read('{"apiVersion":"v1","kind":"PodList","items":[{"spec":{}}]}');
  expect(object).toEqual({ apiVersion: 'v1', kind: 'Pod', spec: {} });
});

test('merge keys are expanded, and dates stay text', async () => {
  const [{ object }] = await read('kind: A\na: &a {x: 1, z: 2030-01-01}\nb: {<<: *a, x: 2}');
  expect(object.b).toEqual({ x: 2, z: '2030-01-01' });
});

test('values are read as kubectl reads them', async () => {
  const [{ object }] = await read('kind: A\na: [yes, Off, "on", 010, 1_000, 19:00, 1e3]\nb: 1\nb: 2');
  expect([object.a, object.b]).toEqual([[true, false, 'on', 8, 1000, '19:00', 1000], 2]);
});

test.each([
  [['spec', 'list', 1, 'b'], 9],
  [['spec', 'list', 1, 'absent'], 8],
  [['spec', 'list', 0], 7],
  [['spec', 'copy', 0, 'a'], 10],
  [['spec', 'empty'], 11],
  [['absent'], 4],
])('the field %j is placed at line %d', async (path, line) => {
  const text =
    'kind: A\n---\n# B\nkind: B\nspec:\n  list: &list\n  - a: 1\n  - a: [1]\n    "b": 2\n  copy: *list\n  empty:\n';
  expect((await read(text))[1].place.at(path).where).toBe(`standard input, line ${line}`);
});

const bomb = Array.from({ length: 12 }, (_, at) => `a${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`).join('\n');

test.each([
  ['two objects run together', 'kind: A\nspec: 1\nkind: B', /line 3: this is a second "kind"/],
  ['a tab', 'kind: A\nspec:\n\ta: 1', /line 3: .*tab/],
  ['a template', 'kind: A\n{{- if .Values.on }}\na: 1', /render it first/],
  ['a Markdown fence', '```yaml\nkind: A\n```', /Remove the ``` lines/],
  ['a no-break space', 'apiVersion:\u00a0v1\nkind: A', /no-break spaces/],
  ["kubectl's table", 'NAME  REFERENCE\nweb   Deployment/web', /line 1: this is not a Kubernetes object/],
  ['an object with no kind', 'kind: A\n---\nspec: {}', /line 3: the object has no "kind"/],
  ['aliases that multiply', `kind: A\na0: &a0 x\n${bomb}`, /limit of 1,000,000 values/],
  ['aliases of a long text', `kind: A\na: &a ${'x'.repeat(2 ** 20)}\nb: [${Array(2000).fill('*a')}]`, /16 MiB of text/],
  ['aliases of a long key', `kind: A\na: &a ${'x'.repeat(2 ** 20)}\nb: [${Array(20).fill('{*a : 1}')}]`, /16 MiB/],
  [
    'aliases spread over documents',
    `kind: A\na: &a ${'x'.repeat(2 ** 18)}\nb: [${Array(40).fill('*a')}]\n---\n`.repeat(2),
    /16 MiB/,
  ],
  ['an alias within itself', 'kind: A\na: &a [*a]', /alias/],
  ['deep nesting', '['.repeat(100_000), /maxDepth/],
  ['more than 32 MiB', Buffer.alloc(32 * 2 ** 20 + 1, ' '), /limit of 32 MiB/],
])('refuses %s', async (_, text, cause) => {
  await expect(read(text)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(cause) });
});

test('in a small heap, a few objects are read and very many are refused, with no abort', () => {
  const script = `
    import { parseManifests } from './src/input/manifests.ts';
    const item = '- {kind: A, spec: {a: [1, 2, 3], b: {c: d}}}\\n';
    for (const text of [item.repeat(1000), item.repeat(100_000), ('---\\n' + item).repeat(100_000)]) {
      try { console.log(parseManifests(text, 'here').length); } catch (error) { console.log(error.message); }
    }`;
  const flags = ['--max-old-space-size=96', '--import=tsx', '--input-type=module'];
  const { stdout } = spawnSync(process.execPath, [...flags, '--eval', script], { encoding: 'utf8' });
  const refusal = expect.stringMatching(/^here is too large.*max-old-space-size/);
  expect(stdout.trim().split('\n')).toEqual(['1000', refusal, refusal]);
}, 120_000);
