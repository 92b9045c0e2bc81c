/** What differs between releases of Kubernetes, or between the tools that apply manifests. */
import { expect, test } from '@jest/globals';
import { scalerManifest, scalersPath, workloadManifest, workloadsPath } from '../../sandbox/manifests.ts';
import { parseSpec } from '../../src/api/parse-spec.ts';
import { GOOD_SPEC } from '../api/bad-specs.ts';
import { examplesIn } from '../deploy/examples.ts';
import { useCluster } from '../support/cluster.ts';
import { KUBERNETES_MINOR } from '../support/kubernetes-release.ts';

const cluster = useCluster();

const SERVER_SIDE = ['--server-side', '--force-conflicts', '--field-manager=git'];
const apply = (namespace, manifest, flags) =>
  namespace.kubectl(['apply', ...flags, '-f', '-'], { input: JSON.stringify(manifest) });

test('the API server is of the release that was asked for', async () => {
  const { major, minor } = await cluster.sandbox.api.get('/version');
  const asked = process.env.DEPAS_KUBERNETES;
  expect(`${major}.${minor}`).toBe(/^1\.\d+$/.test(asked) ? asked : `1.${KUBERNETES_MINOR}`);
});

test.each([
  [true, [1, '1', '+5', '5.', '.5', '007', '0.001', '1n', '500m', '1.5Gi', '2E', '1E3', '1e-3', '1e+3']],
  [false, [0, -1, '0', '0.0', '0Gi', '-1m', '', '.', 'Gi', '1K', '1gi', '1e', '1e1.5', ' 1', '1,5', '0x10']],
])('the API server and the program agree that capacities are valid: %s', async (valid, capacities) => {
  for (const capacity of capacities) {
    const metrics = Array(16).fill({ type: 'Pods', pods: { metric: { name: 'rps' }, capacity } });
    const spec = { ...GOOD_SPEC, metrics };
    const answer = await cluster.sandbox.api
      .post(`${scalersPath('default')}?dryRun=All`, scalerManifest({ namespace: 'default', name: 'web' }, spec))
      .then(
        () => 'accepted',
        ({ message }) => message,
      );
    expect([capacity, answer]).toEqual([capacity, valid ? 'accepted' : expect.stringContaining('quantity above 0')]);
    expect([capacity, parseSpec(spec, 'refuse').kind]).toEqual([capacity, valid ? 'valid' : 'invalid']);
  }
});

test.concurrent.each([
  ['server-side', SERVER_SIDE, 'kubectl apply --server-side'],
  ['client-side', [], 'kubectl apply edit-last-applied'],
])("with %s apply, the manual's step keeps the fleet when replicas leaves Git", async (_, flags, beginning) => {
  const namespace = await cluster.namespace();
  const sync = async (name, replicas) => {
    await apply(namespace, workloadManifest({ namespace: namespace.name, name }, { replicas }), flags);
    return (await cluster.sandbox.api.get(`${workloadsPath(namespace.name)}/${name}`)).spec.replicas;
  };
  for (const name of ['web', 'careless']) await sync(name, 6);
  await cluster.sandbox.api.patch(`${workloadsPath(namespace.name)}/web/scale`, { spec: { replicas: 9 } });
  expect(await sync('web', 6)).toBe(6);

  const [step] = examplesIn('docs/gitops.md', beginning);
  const script = `kubectl() { command kubectl --namespace=${namespace.name} "$@"; }\n${step}`;
  await cluster.sandbox.shell(script, { env: { KUBE_EDITOR: 'sed -i.bak /replicas:/d' } });
  expect([await sync('web', undefined), await sync('careless', undefined)]).toEqual([6, 1]);
});

test.concurrent(
  'a status write leaves labels, annotations and finalizers to the manager that applied them',
  async () => {
    const namespace = await cluster.namespace();
    const { metadata, ...rest } = scalerManifest({ namespace: namespace.name, name: 'web' }, GOOD_SPEC);
    const extras = { labels: { team: 'a' }, annotations: { note: 'b' }, finalizers: ['a.io/b'] };
    await apply(namespace, { ...rest, metadata: { ...metadata, ...extras } }, SERVER_SIDE);
    await namespace.kubectl(['wait', 'depas/web', '--for=condition=Ready=False', '--timeout=90s']);
    await apply(namespace, { ...rest, metadata }, SERVER_SIDE);
    const stored = await cluster.sandbox.api.get(`${scalersPath(namespace.name)}/web`);
    expect(Object.keys(extras).filter((key) => key in stored.metadata)).toEqual([]);
  },
);
