import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { dump, loadAll } from 'js-yaml';
import { parseDocuments } from '../../src/input/documents.ts';
import { parseConfig } from '../../src/metrics/prometheus/config-schema.ts';
import { hpaOf, prometheus, scaledObjectOf } from '../convert/fixtures.ts';
import { writeFiles } from '../kube/mock-server.ts';
import { depas } from '../support/cli.ts';

const yaml = (...objects) => objects.map((object) => dump(object)).join('---\n');
const named = (name) => hpaOf({}, { name });
const names = (scalers) => scalers.map(({ metadata }) => metadata.name);

test('scalers go to standard output, and each note once to standard error', async () => {
  const { status, stdout, stderr } = await depas(['from-hpa'], yaml(named('a'), { kind: 'Service' }, named('b')));
  expect([status, names(loadAll(stdout))]).toEqual([0, ['a', 'b']]);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/^note: a, b: An HPA without behavior/),
    'note: Objects of other kinds are left out: Service.',
    expect.stringContaining('until the HPA on its target is deleted'),
  ]);
});

test('--dry-run sets spec.dryRun', async () => {
  const specWith = async (...flags) =>
    JSON.parse((await depas(['from-hpa', '-o', 'json', ...flags], yaml(hpaOf()))).stdout).spec;
  expect(await specWith('--dry-run')).toEqual({ ...(await specWith()), dryRun: true });
  expect(await specWith()).not.toHaveProperty('dryRun');
});

test('files and standard input combine, and the JSON of several scalers is a List', async () => {
  const file = writeFiles({ 'hpa.json': Buffer.from(`\uFEFF${JSON.stringify(named('a'))}\r\n`, 'utf16le') });
  const { kind, items } = JSON.parse((await depas(['from-hpa', file, '-', '-o', 'json'], yaml(named('b')))).stdout);
  expect([kind, names(items)]).toEqual(['List', ['a', 'b']]);
});

test('a wrong HPA is named with its line and fails the command, and the others are still printed', async () => {
  const { status, stdout, stderr } = await depas(['from-hpa'], yaml(hpaOf({ maxReplicas: 0 }), named('good')));
  expect([status, names(loadAll(stdout))]).toEqual([2, ['good']]);
  expect(stderr).toMatch(/error: web \(standard input, line 10\): spec.maxReplicas.*\nerror: 1 of 2 HPAs could not/);
});

test.each([
  ['a repeated label', 'kind: Service\nmetadata:\n  labels: {app: a, app: a}', /left out: Service/],
  ['a tab', 'kind: Service\nspec:\n\ta: 1', /note: standard input, line 3: .*tab.*left out/],
  ['a template', 'kind: Service\n{{- if .Values.on }}\na: 1', /note: .*render it first/],
  ['a tag', 'kind: Secret\ndata: !vault abc', /note: standard input, line 2/],
  ['no kind', 'resources: [a.yaml]', /note: .*has no "kind"/],
  ["Helm's notes", 'Thank you for installing', /note: .*not a Kubernetes object/],
])('%s in an unrelated document does not stop it', async (_, other, note) => {
  const { status, stdout, stderr } = await depas(['from-hpa'], `${other}\n---\n${yaml(hpaOf())}`);
  expect([status, names(loadAll(stdout)), stderr]).toEqual([0, ['web'], expect.stringMatching(note)]);
});

test.each([
  ['a tab', `${yaml(hpaOf())}\tminReplicas: 2`, /line 11: .*tab/],
  ['no kind', yaml({ ...hpaOf(), kind: undefined }), /line 1: the object has no "kind"/],
  ['a lost ---', `${yaml(hpaOf())}kind: Service`, /line 11: this is a second "kind"/],
  ['a repeated field', `${yaml(hpaOf())}  maxReplicas: 5`, /line 11\): spec.maxReplicas: this field is written twice/],
])('%s in an HPA fails the command, and the others are still printed', async (_, flawed, error) => {
  const { status, stdout, stderr } = await depas(['from-hpa'], `${flawed}\n---\n${yaml(named('good'))}`);
  expect([status, names(loadAll(stdout)), stderr]).toEqual([2, ['good'], expect.stringMatching(error)]);
});

test.each(['', 'kind: List\nitems: []', 'kind: Service'])(
  'the input %j, which has no HPA, is an error',
  async (input) => {
    expect(await depas(['from-hpa'], input)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('no HorizontalPodAutoscaler'),
    });
  },
);

test('control characters in the input do not reach the terminal', async () => {
  const { stdout, stderr } = await depas(
    ['from-hpa'],
    yaml(named('\x1b[2J'), hpaOf({}, { annotations: { a: '\x1b[2J' } })),
  );
  expect(stderr).toContain('?[2J');
  expect(stdout + stderr).not.toContain('\x1b');
});

test("the manual's example converts as it shows", async () => {
  const page = readFileSync('docs/moving-from-hpa.md', 'utf8');
  const [original, scaler] = [...page.matchAll(/```yaml\n(.*?)```/gs)].map(([, block]) => block);
  expect(loadAll((await depas(['from-keda'], original)).stdout)).toEqual(loadAll(scaler));
});

test.each([
  ['from-hpa', scaledObjectOf([prometheus()]), 'depas from-keda'],
  ['from-keda', hpaOf(), 'depas from-hpa'],
])('%s points to the other command when given its kind', async (command, object, other) => {
  expect(await depas([command], yaml(object))).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(other),
  });
});

test('from-keda prints a config that the operator takes, and no credential', async () => {
  const lastApplied = { 'kubectl.kubernetes.io/last-applied-configuration': 'hunter2' };
  const { status, stdout, stderr } = await depas(
    ['from-keda'],
    yaml(
      scaledObjectOf(
        [prometheus({ serverAddress: 'https://hunter2:hunter2@a.b?key=hunter2#hunter2' })],
        {},
        { annotations: lastApplied },
      ),
      scaledObjectOf([
        prometheus({ customHeaders: 'X-Key=hunter2', queryParameters: 'key=hunter2', password: 'hunter2' }),
      ]),
      scaledObjectOf([prometheus({ customHeaders: 'Bearer hunter2' }), prometheus({ serverAddress: 'hunter2@a.b' })]),
      scaledObjectOf([{ type: 'rabbitmq', metadata: { host: 'amqp://a:hunter2@b' } }]),
      { kind: 'Secret', stringData: { password: 'hunter2' } },
    ),
  );
  expect(stdout + stderr).not.toContain('hunter2');
  const [config] = parseDocuments(/^prometheus:\n( .*\n)+/m.exec(stderr)[0], 'the output');
  const used = loadAll(stdout).map(({ spec }) => spec.metrics[0].prometheus.source);
  expect([status, used.length, Object.keys(parseConfig(config))]).toEqual([2, 2, used]);
});
