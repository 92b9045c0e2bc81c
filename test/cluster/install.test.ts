import { beforeAll, describe, expect, test } from '@jest/globals';
import type { V1Pod } from '@kubernetes/client-node';
import { OPERATOR_ACCOUNT } from '../../sandbox/install.ts';
import { DELETION_COST, VICTIM_COST } from '../../src/controller/cache/pod.ts';
import { examplesIn } from '../deploy/examples.ts';
import { CHART, confinedPatcher, manifestsIn, may, RESTRICTED, rolledOut } from '../deploy/installed.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const cluster = useCluster({ install: false });
const PODS = '/api/v1/namespaces/shop/pods';

beforeAll(async () => {
  const { stderr } = await cluster.sandbox.kubectl(['apply', '-k', 'deploy']);
  expect(stderr).toBe('');
  await cluster.namespace('shop');
});

describe('kubectl apply -k deploy', () => {
  test('starts two replicas in a namespace that enforces the restricted level', async () => {
    const { sandbox } = cluster;
    await rolledOut(sandbox, OPERATOR_ACCOUNT);
    expect(await sandbox.api.get('/api/v1/namespaces/depas-system')).toMatchObject({
      metadata: { labels: RESTRICTED },
    });
    const { items } = await sandbox.api.get<{ items: V1Pod[] }>('/api/v1/namespaces/depas-system/pods');
    expect(items.map(({ spec }) => spec?.containers[0].securityContext?.readOnlyRootFilesystem)).toEqual([true, true]);
  });

  test('lets a drain take one replica at a time', async () => {
    const path = '/apis/policy/v1/namespaces/depas-system/poddisruptionbudgets/depas';
    const { status } = await eventually(() => cluster.sandbox.api.get<{ status: { currentHealthy: number } }>(path), {
      until: ({ status }) => status.currentHealthy === 2,
    });
    expect(status).toMatchObject({ disruptionsAllowed: 1 });
  });

  test('installs the CRD', async () => {
    const path = '/apis/depas.io/v1alpha1/depasscalers';
    expect(await eventually(() => cluster.sandbox.api.get(path))).toMatchObject({ kind: 'DepasScalerList' });
  });

  test.each([
    'get /secrets',
    'list /secrets',
    'list /configmaps',
    'create /pods',
    'delete /pods',
    'create /pods/exec',
    'patch /pods/ephemeralcontainers',
    'patch apps/deployments',
    'update depas.io/depasscalers',
    'update coordination.k8s.io/leases',
  ])('does not let the operator %s', async (action) => {
    await eventually(() => may(cluster.sandbox, OPERATOR_ACCOUNT, 'update apps/deployments/scale', 'shop'));
    expect(await may(cluster.sandbox, OPERATOR_ACCOUNT, action, 'shop')).toBe(false);
  });

  test('lets the operator update its own Lease and no other', async () => {
    const mayUpdate = (name) =>
      may(cluster.sandbox, OPERATOR_ACCOUNT, `update coordination.k8s.io/leases ${name}`, 'depas-system');
    await eventually(() => mayUpdate('depas'));
    expect(await mayUpdate('kube-scheduler')).toBe(false);
  });

  test.each([
    ['view', 'list depas.io/depasscalers', 'create depas.io/depasscalers'],
    ['edit', 'create depas.io/depasscalers', 'update depas.io/depasscalers/status'],
    ['admin', 'delete depas.io/depasscalers', 'update depas.io/depasscalers/status'],
  ])('lets the role %s %s, but not %s', async (name, allowed, refused) => {
    const user = { namespace: 'shop', name };
    await cluster.sandbox.api.post('/apis/rbac.authorization.k8s.io/v1/namespaces/shop/rolebindings', {
      metadata: { name },
      roleRef: { kind: 'ClusterRole', name },
      subjects: [{ kind: 'ServiceAccount', ...user }],
    });
    await eventually(() => may(cluster.sandbox, user, allowed, 'shop'));
    expect(await may(cluster.sandbox, user, refused, 'shop')).toBe(false);
  });
});

describe('the admission policy', () => {
  const owner = { apiVersion: 'example.com/v1', kind: 'Fleet', name: 'web', uid: '1' };
  const cost = (value: string | null) => ({ metadata: { annotations: { [DELETION_COST]: value } } });
  let patch: Awaited<ReturnType<typeof confinedPatcher>>;

  beforeAll(async () => {
    const pods = {
      bare: {},
      full: { labels: { app: 'web' }, annotations: { note: 'a' }, finalizers: ['a.io/b'], ownerReferences: [owner] },
      costly: cost('100').metadata,
    };
    for (const [name, metadata] of Object.entries(pods)) {
      const spec = { automountServiceAccountToken: false, containers: [{ name: 'web', image: 'web:1' }] };
      await cluster.sandbox.api.post(PODS, { metadata: { name, ...metadata }, spec });
    }
    patch = await confinedPatcher(cluster.sandbox, OPERATOR_ACCOUNT, `${PODS}/bare`);
  });

  test.each(['bare', 'full'])('lets the operator set and clear its mark on a %s pod', async (pod) => {
    expect(await patch(`${PODS}/${pod}`, cost(VICTIM_COST))).toBe('allowed');
    expect(await patch(`${PODS}/${pod}`, cost(null))).toBe('allowed');
  });

  test("refuses the manual's check", async () => {
    const [check] = examplesIn('docs/security.md', 'echo');
    const run = cluster.sandbox.shell(check.replace('POD', 'full'));
    await expect(run).rejects.toThrow("The depas operator may not change a pod's labels");
  });

  test.each([
    ['change an image', 'full', { spec: { containers: [{ name: 'web', image: 'web:2' }] } }, "a pod's spec"],
    ['set a deadline', 'full', { spec: { activeDeadlineSeconds: 1 } }, "a pod's spec"],
    ['add the first label', 'bare', { metadata: { labels: { app: 'web' } } }, 'other metadata'],
    ['change a label', 'full', { metadata: { labels: { app: 'db' } } }, 'other metadata'],
    ['remove all labels', 'full', { metadata: { labels: null } }, 'other metadata'],
    ['add an owner', 'bare', { metadata: { ownerReferences: [owner] } }, 'other metadata'],
    ['change an owner', 'full', { metadata: { ownerReferences: [{ ...owner, uid: '2' }] } }, 'other metadata'],
    ['remove an owner', 'full', { metadata: { ownerReferences: null } }, 'other metadata'],
    ['add a finalizer', 'bare', { metadata: { finalizers: ['a.io/b'] } }, 'other metadata'],
    ['remove a finalizer', 'full', { metadata: { finalizers: null } }, 'other metadata'],
    ['change another annotation', 'full', { metadata: { annotations: { note: 'b' } } }, 'no annotation but'],
    ['remove another annotation', 'full', { metadata: { annotations: null } }, 'no annotation but'],
    [
      'add an annotation beside its mark',
      'bare',
      { metadata: { annotations: { [DELETION_COST]: VICTIM_COST, note: '' } } },
      'no annotation but',
    ],
    ['set another cost', 'bare', cost('5'), 'its own deletion cost'],
    ["overwrite someone else's cost", 'costly', cost(VICTIM_COST), 'its own deletion cost'],
    ["clear someone else's cost", 'costly', cost(null), 'its own deletion cost'],
  ])('does not let the operator %s, as others may', async (_, pod, body, message) => {
    const path = `${PODS}/${pod}?dryRun=All`;
    expect(await patch(path, body)).toMatch(new RegExp(`gave 403.*${message}`));
    await expect(cluster.sandbox.api.patch(path, body)).resolves.toMatchObject({ kind: 'Pod' });
  });
});

describe('the Helm chart', () => {
  test('renders by default what the kustomize base does', async () => {
    const { sandbox } = cluster;
    const [chart, base, monitoring] = await Promise.all([
      sandbox.helm([
        ...['template', 'depas', CHART, '--namespace=depas-system', '--include-crds'],
        '--set=monitoring.serviceMonitor=true,monitoring.alerts=true,monitoring.dashboard=true',
      ]),
      sandbox.kubectl(['kustomize', 'deploy']),
      sandbox.kubectl(['kustomize', 'deploy/monitoring']),
    ]);
    const expected = manifestsIn(`${base.stdout}\n---\n${monitoring.stdout}`);
    // Helm makes the namespace itself, and does not label a CRD.
    delete expected['Namespace/depas-system'];
    delete expected['CustomResourceDefinition/depasscalers.depas.io'].metadata.labels;
    expect(manifestsIn(chart.stdout)).toEqual(expected);
  });

  test('installs under another name into a namespace that enforces the restricted level', async () => {
    const { sandbox } = cluster;
    await sandbox.createNamespace('platform', RESTRICTED);
    await sandbox.helm(['install', 'scaler', CHART, '--namespace=platform']);
    const { containers } = await rolledOut(sandbox, { namespace: 'platform', name: 'scaler-depas' });
    expect(containers[0].args).toContain('--lease-name=scaler-depas');
    const account = { namespace: 'platform', name: 'scaler-depas' };
    await eventually(() => may(sandbox, account, 'update coordination.k8s.io/leases scaler-depas', 'platform'));
  });
});
