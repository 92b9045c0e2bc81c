/** The main job, as a user sees it through kubectl, with the operator holding only its own RBAC. */
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { loadAll } from 'js-yaml';
import { scalerManifest, scalersPath } from '../../sandbox/manifests.ts';
import { parseSpec } from '../../src/api/parse-spec.ts';
import { BAD_SPECS, GOOD_SPEC } from '../api/bad-specs.ts';
import { depas } from '../support/cli.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const cluster = useCluster();

const MANIFEST = `
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata: {name: web}
spec:
  scaleTargetRef: {name: web}
  maxReplicas: 1000
  periodSeconds: 2
  seed: 7
  behavior: {scaleDown: {stabilizationWindowSeconds: 4}}
`;

async function row(namespace) {
  const { stdout } = await namespace.kubectl(['get', 'depas', 'web', '-o', 'wide']);
  const [heading, values] = stdout.split('\n');
  const columns = [...heading.matchAll(/\S+\s*/g)];
  return Object.fromEntries(columns.map((cell) => [cell[0].trim(), values.slice(cell.index).split(' ')[0]]));
}

test('a fleet follows its demand from 5 to 50, 500 and 20 pods, and rests when demand does', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 5, cpu: { total: 3.5 } });
  await namespace.kubectl(['apply', '-f', '-'], { input: MANIFEST });
  await namespace.kubectl(['wait', 'depas/web', '--for=condition=Ready', '--timeout=90s']);
  expect(await row(namespace)).toMatchObject({
    ...{ TARGET: 'web', LOAD: '0.7', DESIRED: '0.7', DELTA: '0.07', REPLICAS: '5', MIN: '1', MAX: '1000' },
    ...{ READY: 'True', SOURCE: 'MaxDelta', REASON: 'InBand' },
  });

  const stored = async () => JSON.parse((await namespace.kubectl(['get', 'depas', 'web', '-o', 'json'])).stdout).status;
  async function settleAt(pods) {
    web.setCpu({ total: pods * 0.7 });
    await web.waitForPods(await web.reaches(Math.ceil(pods / 1.1), Math.floor(pods / 0.9)));
    const status = await eventually(stored, {
      until: (now) => now.pods?.serving === web.replicas && Math.abs(now.load - (pods * 0.7) / web.replicas) < 0.001,
    });
    expect(Math.abs(status.load - 0.7)).toBeLessThan(status.delta);
    return status;
  }

  await settleAt(50);
  const large = await settleAt(500);
  expect(large).toMatchObject({ deltaSource: 'Chernoff', delta: large.chernoffDelta });
  expect(large.delta).toBeCloseTo(0.036, 2);
  expect(large.decisions[0]).toMatchObject({ to: web.replicas, draws: 'Independent' });

  const explained = await depas(['explain', 'web', '-n', namespace.name, '--kubeconfig', cluster.sandbox.kubeconfig]);
  expect(explained.stdout).toMatch(/inside the band[^]*width is tuned[^]*Scaled from/);

  const scaleWrites = () => cluster.operator.metric('depas_api_requests_total', { resource: 'deployments.apps/scale' });
  const before = await scaleWrites();
  await cluster.operator.cycles({ namespace: namespace.name, name: 'web' }, 3);
  expect(before).toBeGreaterThanOrEqual(2);
  expect(await scaleWrites()).toBe(before);

  await settleAt(20);
  expect(Math.min(...web.history.slice(1))).toBe(web.replicas);
  expect((await namespace.kubectl(['describe', 'depas', 'web'])).stdout).toMatch(/SuccessfulRescale.*Scaled from 5 to/);

  await namespace.kubectl(['delete', 'depas', 'web']);
  await eventually(async () => (await cluster.operator.metric('depas_scaler_load', { name: 'web' })) === undefined);
  expect(web.pods).toHaveLength(web.replicas);
  expect(cluster.operator.logs.filter((entry) => 'unparsed' in entry || 'err' in entry)).toEqual([]);
});

describe('the resource', () => {
  const create = (spec) =>
    cluster.sandbox.api.post(
      `${scalersPath('default')}?dryRun=All&fieldValidation=Strict`,
      scalerManifest({ namespace: 'default', name: 'web' }, spec),
    );

  test.each(BAD_SPECS)('the API server refuses %s, and says what to write', async (_, spec, message) => {
    const error = await create(spec).then(undefined, (refusal) => refusal);
    expect(JSON.parse(error.message.slice(error.message.indexOf('{'))).message).toMatch(message);
  });

  test('the API server fills in the same defaults as the program, and a new object does not read as healthy', async () => {
    const { spec, status } = await create(GOOD_SPEC);
    expect(spec).toEqual(parseSpec(GOOD_SPEC, 'refuse').spec);
    expect(status).toEqual({ observedGeneration: -1 });
  });

  test('kubectl explain is a manual', async () => {
    const { stdout } = await eventually(() => cluster.sandbox.kubectl(['explain', 'depas.spec']));
    expect(stdout).toMatch(/desiredLoad\s+<number>\s+L0, the average load/);
    expect(stdout).not.toContain('<no description>');
  });

  test('every example and every manifest in the docs is accepted', async () => {
    const filesIn = (folder, ending) =>
      readdirSync(folder).flatMap((file) => (file.endsWith(ending) ? `${folder}/${file}` : []));
    const blocks = ['README.md', ...filesIn('docs', '.md')]
      .flatMap((file) => [...readFileSync(file, 'utf8').matchAll(/```yaml\n([^]*?)```/g)].map((match) => match[1]))
      .filter((block) => /^kind: DepasScaler/m.test(block));
    const examples = filesIn('deploy/examples', '.yaml').map((file) => readFileSync(file, 'utf8'));
    const items = [...blocks, ...examples].flatMap((text) => loadAll(text)).filter(Boolean);
    for (const { metadata } of items) delete metadata.namespace;
    const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
    const { stdout } = await cluster.sandbox.kubectl(['apply', '--dry-run=server', '-f', '-'], { input });
    expect(Math.min(blocks.length, examples.length)).toBeGreaterThan(0);
    expect(stdout.match(/created \(server dry run\)/g)).toHaveLength(items.length);
  });
});

test.each([
  [['nobody', '-n', 'default'], 1, /no DepasScaler "nobody" in the namespace "default"/],
  [['shop/web'], 1, /write "web -n shop"/],
  [['../secrets'], 2, /not a DepasScaler's name/],
])('explain %j fails with status %d and the cause', async (args, status, message) => {
  const result = await depas(['explain', ...args, '--kubeconfig', cluster.sandbox.kubeconfig]);
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
});

test('the operator answers its probes, and stops cleanly on SIGTERM', async () => {
  expect(await cluster.operator.get('/healthz')).toEqual({ status: 200, text: 'ok\n' });
  expect(await cluster.operator.stop('SIGTERM')).toMatchObject({ status: 0 });
  expect(cluster.operator.stderr).toBe('');
});
