import { describe, expect, test } from '@jest/globals';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { load } from 'js-yaml';
import { OPERATOR_ACCOUNT } from '../../sandbox/install.ts';
import { LOOPBACK, serve } from '../../sandbox/process/ports.ts';
import { repositoryPath } from '../../sandbox/repository.ts';
import type { ServiceAccount } from '../../sandbox/sandbox.ts';
import { VICTIM_COST, DELETION_COST } from '../../src/controller/cache/pod.ts';
import { examplesIn } from '../deploy/examples.ts';
import { CHART, confinedPatcher, flagsOf, manifestsIn, may, RESTRICTED, rolledOut } from '../deploy/installed.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const CRD = '/apis/apiextensions.k8s.io/v1/customresourcedefinitions/depasscalers.depas.io';

const cluster = useCluster({ install: false });

const valuesFile = (values: object) => `--values=${cluster.sandbox.workspace.write('values', JSON.stringify(values))}`;

async function release(account: ServiceAccount, values: object) {
  const { sandbox } = cluster;
  await sandbox.createNamespace(account.namespace, RESTRICTED);
  await sandbox.helm(['upgrade', '--install', account.name, CHART, '-n', account.namespace, valuesFile(values)]);
  return rolledOut(sandbox, account);
}

const uninstall = ({ namespace, name }: ServiceAccount) => cluster.sandbox.helm(['uninstall', name, '-n', namespace]);

/** No container runs in the sandbox, so a process stands in for the pod, with its flags and its account. */
async function runAs(account: ServiceAccount, args: string[]) {
  return cluster.startOperator({ args, kubeconfig: await cluster.sandbox.kubeconfigFor(account) });
}

/** Writes what the kubelet would mount into a new folder, and returns that. */
async function mountVolumes(namespace: string, pod: Awaited<ReturnType<typeof release>>) {
  const root = cluster.sandbox.workspace.path('root');
  for (const { name, mountPath } of pod.containers[0].volumeMounts ?? []) {
    const { configMap, secret } = pod.volumes!.find((volume) => volume.name === name)!;
    const source = secret ? `secrets/${secret.secretName}` : `configmaps/${configMap?.name}`;
    const { data } = await cluster.sandbox.api.get<{ data: object }>(`/api/v1/namespaces/${namespace}/${source}`);
    mkdirSync(join(root, mountPath), { recursive: true });
    for (const [key, value] of Object.entries(data)) {
      const content = secret ? Buffer.from(value, 'base64') : value.replaceAll('/etc/depas', `${root}/etc/depas`);
      writeFileSync(join(root, mountPath, key), content);
    }
  }
  return root;
}

/** What `kubectl get -o name` lists. kubectl 1.30 prints an empty list of admission policies as an item. */
const namesIn = (stdout: string) =>
  stdout.split('\n').filter((line) => line !== '' && !/list\..*\/<unknown>$/.test(line));

describe('a release confined to namespaces', () => {
  const account = { namespace: 'team', name: 'depas' };

  test('scales and marks victims there with Roles alone, and can do nothing elsewhere', async () => {
    const { sandbox } = cluster;
    const [shop, other] = [await cluster.namespace('shop'), await cluster.namespace('other')];
    const pod = await release(account, { namespaces: ['shop', 'team'] });
    const { stdout } = await sandbox.helm(['get', 'manifest', 'depas', '-n', 'team']);
    expect(stdout).not.toContain('ClusterRole');
    expect(await may(sandbox, account, 'list /pods', other.name)).toBe(false);
    expect(await may(sandbox, account, 'list /pods')).toBe(false);

    // Only pods that are clearly idler than the rest are marked.
    const web = await shop.workload({ replicas: 6, cpu: { each: ({ index }) => (index < 2 ? 0.3 : 0.01) } });
    await confinedPatcher(sandbox, account, `/api/v1/namespaces/shop/pods/${web.pods[0].name}`);
    const operator = await runAs(account, flagsOf(pod));
    await shop.scaler({ minReplicas: 2, victims: 'Drawn' });
    await web.reaches(2);
    expect(
      await operator.metric('depas_api_requests_total', { resource: 'pods', method: 'PATCH', code: '200' }),
    ).toBeGreaterThan(0);
    expect(await operator.metric('depas_api_requests_total', { code: '403' })).toBeUndefined();
    await operator.stop();
  });

  test('can be repeated under the same name in another namespace', async () => {
    const second = { namespace: 'other', name: 'depas' };
    await release(second, { namespaces: ['other'] });
    expect(await may(cluster.sandbox, second, 'list /pods', 'other')).toBe(true);
    await uninstall(second);
  });

  test("can be installed by a namespace's admin, once given the operator's own rights there", async () => {
    const { sandbox } = cluster;
    const admin = { namespace: 'tenant', name: 'installer' };
    const rbac = '/apis/rbac.authorization.k8s.io/v1/namespaces/tenant';
    const bind = (kind: string, name: string) =>
      sandbox.api.post(`${rbac}/rolebindings`, {
        metadata: { name },
        roleRef: { kind, name },
        subjects: [{ kind: 'ServiceAccount', ...admin }],
      });
    const install = (values: object) =>
      sandbox.helm([
        ...['upgrade', '--install', 'depas', CHART, '-n', 'tenant', '--skip-crds'],
        '--kube-as-user=system:serviceaccount:tenant:installer',
        valuesFile({ namespaces: ['tenant'], ...values }),
      ]);
    await sandbox.createNamespace('tenant', RESTRICTED);
    await bind('ClusterRole', 'admin');
    await eventually(() => may(sandbox, admin, 'create apps/deployments', 'tenant'));
    await expect(install({})).rejects.toThrow('validatingadmissionpolicies');
    await expect(install({ markVictims: false })).rejects.toThrow('not currently held');

    const shipped = manifestsIn(readFileSync('deploy/base/rbac.yaml', 'utf8'))['ClusterRole/depas'];
    await sandbox.api.post(`${rbac}/roles`, { ...shipped, kind: 'Role', metadata: { name: 'operator-rights' } });
    await bind('Role', 'operator-rights');
    await eventually(() => may(sandbox, admin, 'update depas.io/depasscalers/status', 'tenant'));
    await install({ markVictims: false });
    const installed = { namespace: 'tenant', name: 'depas' };
    await rolledOut(sandbox, installed);
    await eventually(() => may(sandbox, installed, 'update apps/deployments/scale', 'tenant'));
    await uninstall(installed);
  });

  test('leaves the CRD, the scalers and their targets when it is uninstalled', async () => {
    const { sandbox } = cluster;
    await uninstall(account);
    const { stdout } = await sandbox.kubectl([
      'get',
      'depas,deployments,roles,validatingadmissionpolicies',
      '-n',
      'shop',
      '-o',
      'name',
    ]);
    expect(namesIn(stdout)).toEqual(['depasscaler.depas.io/web', 'deployment.apps/web']);
  });
});

describe('a release for the whole cluster', () => {
  const account = OPERATOR_ACCOUNT;

  test('reads Prometheus with a token from a Secret, for the scalers that its selector names', async () => {
    const { sandbox } = cluster;
    const prometheus = createServer(({ headers }, response) => {
      const data = { resultType: 'scalar', result: [Date.now() / 1000, '250'] };
      response.writeHead(headers.authorization === 'Bearer sesame' ? 200 : 401, { 'content-type': 'application/json' });
      response.end(JSON.stringify({ status: 'success', data }));
    });
    const url = `http://${LOOPBACK}:${await serve(sandbox.workspace, prometheus)}`;
    await sandbox.createNamespace(account.namespace, RESTRICTED);
    await sandbox.kubectl([
      'create',
      'secret',
      'generic',
      'thanos',
      '--from-literal=token=sesame',
      '-n',
      'depas-system',
    ]);
    const pod = await release(account, {
      scalerSelector: 'shard in (a, b)',
      leaseName: 'depas-a',
      prometheusUrl: url,
      secrets: ['thanos'],
      config: { prometheus: { sources: { thanos: { url, bearerTokenFile: '/etc/depas/secrets/thanos/token' } } } },
    });
    const root = await mountVolumes(account.namespace, pod);
    const operator = await runAs(
      account,
      flagsOf(pod).map((flag) => flag.replace('=/etc/', `=${root}/etc/`)),
    );

    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 1 });
    const query = { source: 'thanos', query: 'vector(250)', capacity: '100' };
    await namespace.scaler({ metrics: [{ type: 'Prometheus', prometheus: query }] });
    await namespace.kubectl(['label', 'depas', 'web', 'shard=a']);
    await web.reaches(5);
    expect(await operator.metric('depas_scaler_cycles_total', { namespace: 'shop' })).toBeUndefined();
    await sandbox.api.get('/apis/coordination.k8s.io/v1/namespaces/depas-system/leases/depas-a');
    await operator.stop();
  });

  test('replaces its pods when its config changes', async () => {
    const checksum = async (config: object) => {
      const { stdout } = await cluster.sandbox.helm(['template', CHART, valuesFile({ config })]);
      return /checksum\/config: (\w+)/.exec(stdout)![1];
    };
    expect(await checksum({ prometheus: {} })).not.toBe(await checksum({ prometheus: { sources: {} } }));
  });

  test('passes its settings to the pods', async () => {
    const digest = `sha256:${'0'.repeat(64)}`;
    const placed = { imagePullSecrets: [{ name: 'pull' }], tolerations: [{ key: 'infra', operator: 'Exists' }] };
    const env = [{ name: 'TZ', value: 'UTC' }];
    const pod = await release(account, {
      ...placed,
      image: { digest, pullPolicy: 'Always' },
      extraArgs: ['--log-level=warn'],
      extraEnv: env,
    });
    expect(pod).toMatchObject({
      ...placed,
      containers: [{ image: `depas@${digest}`, imagePullPolicy: 'Always', env }],
    });
    expect(flagsOf(pod)).toEqual(['--leader-elect', '--log-level=warn']);
  });

  test('gives up the right to patch pods along with the policy, and may be granted custom kinds', async () => {
    const { sandbox } = cluster;
    await release(account, { markVictims: false, scaleTargets: [{ apiGroup: 'argoproj.io', resource: 'rollouts' }] });
    await eventually(() => may(sandbox, account, 'update argoproj.io/rollouts/scale'));
    expect(await may(sandbox, account, 'update argoproj.io/rollouts')).toBe(false);
    expect(await may(sandbox, account, 'patch /pods')).toBe(false);
    expect(await may(sandbox, account, 'list /pods')).toBe(true);
    expect(namesIn((await sandbox.kubectl(['get', 'validatingadmissionpolicies', '-o', 'name'])).stdout)).toEqual([]);
  });

  test("takes a platform's names, labels and settings in an upgrade, and confines the account that it is given", async () => {
    const { sandbox } = cluster;
    const commonLabels = { team: 'platform', 'app.kubernetes.io/name': 'other' };
    const zones = { topologyKey: 'topology.kubernetes.io/zone', maxSkew: 1, whenUnsatisfiable: 'ScheduleAnyway' };
    const metricsFrom = [{ podSelector: { matchLabels: { app: 'prometheus' } } }];
    const values = {
      commonLabels,
      serviceAccount: { name: 'scaling', annotations: { 'example.com/role': 'reader' } },
      podSecurityContext: { runAsUser: 2000 },
      securityContext: { readOnlyRootFilesystem: false },
      extraVolumes: [{ name: 'scratch', emptyDir: {} }],
      extraVolumeMounts: [{ name: 'scratch', mountPath: '/scratch' }],
      topologySpreadConstraints: [zones],
      networkPolicy: { enabled: true, metricsFrom },
    };
    const selector = { matchLabels: { 'app.kubernetes.io/name': 'depas', 'app.kubernetes.io/instance': 'depas' } };
    expect(await release(account, values)).toMatchObject({
      serviceAccountName: 'scaling',
      securityContext: { runAsUser: 2000, runAsNonRoot: true },
      volumes: values.extraVolumes,
      topologySpreadConstraints: [{ ...zones, labelSelector: selector }],
      containers: [
        {
          securityContext: { readOnlyRootFilesystem: false, allowPrivilegeEscalation: false },
          volumeMounts: values.extraVolumeMounts,
        },
      ],
    });
    const made = manifestsIn((await sandbox.helm(['get', 'manifest', 'depas', '-n', account.namespace])).stdout);
    for (const { metadata } of [...Object.values(made), made['Deployment/depas'].spec.template]) {
      expect(metadata.labels).toMatchObject({ team: 'platform', ...selector.matchLabels });
    }
    expect(made['ServiceAccount/scaling'].metadata.annotations).toEqual(values.serviceAccount.annotations);
    expect(made['NetworkPolicy/depas'].spec).toEqual({
      podSelector: selector,
      policyTypes: ['Ingress', 'Egress'],
      ingress: [{ from: metricsFrom, ports: [{ protocol: 'TCP', port: 8080 }] }],
      egress: [{}],
    });

    const own = { namespace: account.namespace, name: 'own' };
    await sandbox.kubectl(['create', 'serviceaccount', own.name, '-n', own.namespace]);
    await release(account, { serviceAccount: { create: false, name: own.name } });
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 1 });
    await confinedPatcher(sandbox, own, `/api/v1/namespaces/${namespace.name}/pods/${web.pods[0].name}`);
    expect(await may(sandbox, account, 'list /pods')).toBe(false);
  });

  test("has its CRD upgraded by the manual's step, not by Helm", async () => {
    const { api } = cluster.sandbox;
    const fields = ({ spec }) => spec.versions[0].schema.openAPIV3Schema.properties.spec.properties;
    const older = load(readFileSync('crds/depasscalers.depas.io.yaml', 'utf8'));
    delete fields(older).warmUpSeconds;
    await release(account, {});
    const asHelm = ['--server-side', '--force-conflicts', '--field-manager=helm'];
    await cluster.sandbox.kubectl(['apply', ...asHelm, '-f', '-'], { input: JSON.stringify(older) });
    await release(account, {});
    expect(fields(await api.get(CRD))).not.toHaveProperty('warmUpSeconds');

    const [step] = examplesIn('docs/installing.md', 'kubectl apply --server-side');
    await cluster.sandbox.shell(step);
    expect(fields(await api.get(CRD))).toHaveProperty('warmUpSeconds');
    await uninstall(account);
  });
});

describe('the chart', () => {
  const withSource = (source: object) => ({ config: { prometheus: { sources: { Thanos: source } } } });
  const render = async (values: object) =>
    manifestsIn((await cluster.sandbox.helm(['template', 'shop', CHART, valuesFile(values)])).stdout);

  test('takes a config that the operator takes', async () => {
    const source = { url: 'http://thanos', headers: { 'X-Scope-OrgID': 42, Key: { file: '/key' } }, tls: {} };
    expect(await render(withSource(source))).toHaveProperty(['ConfigMap/shop-depas']);
  });

  test.each([
    [{ nameOverride: 'scaler' }, 'shop-scaler'],
    [{ nameOverride: 'scaler', fullnameOverride: 'no' }, 'no'],
  ])('with %j names its objects %s, and keeps its selector', async (values, name) => {
    const [usual, renamed] = [await render({}), await render(values)];
    expect(Object.keys(renamed)).toEqual(Object.keys(usual).map((key) => key.replace('shop-depas', name)));
    expect(renamed[`Deployment/${name}`].spec.selector).toEqual(usual['Deployment/shop-depas'].spec.selector);
  });

  test('renders the same without the defaults that --reuse-values leaves out', async () => {
    const added = ['serviceAccount', 'networkPolicy', 'commonLabels', 'podSecurityContext', 'securityContext'];
    expect(await render(Object.fromEntries(added.map((key) => [key, null])))).toEqual(await render({}));
  });

  test('admits nobody with a NetworkPolicy that names no peer', async () => {
    const made = await render({ networkPolicy: { enabled: true } });
    expect(made['NetworkPolicy/shop-depas'].spec).not.toHaveProperty('ingress');
  });

  test('passes helm lint', async () => {
    expect((await cluster.sandbox.helm(['lint', '--strict', CHART])).stdout).toContain('0 chart(s) failed');
  });

  test.each([
    ['a misspelt key', { namespace: ['shop'] }, "'namespace' not allowed"],
    ['a name where a list belongs', { namespaces: 'shop' }, '/namespaces'],
    ['a password in the URL', { prometheusUrl: 'http://user:secret@localhost' }, '/prometheusUrl'],
    ['a misspelt config', { config: { promethus: {} } }, "'promethus' not allowed"],
    ["a misspelt source's key", withSource({ url: 'http://thanos', bearerToken: 'a' }), "'bearerToken' not allowed"],
    ['a source with no URL', withSource({ timeoutSeconds: 2 }), "missing property 'url'"],
    ['an empty $REGISTRY', { image: { repository: '/depas' } }, 'no registry'],
    ['a tag in the repository', { image: { repository: 'example:5000/depas:1' } }, 'move its tag'],
    ['no account at all', { serviceAccount: { create: false } }, 'set serviceAccount.name'],
    ['a quote in an account', { serviceAccount: { name: "bob's" } }, '/serviceAccount/name'],
  ])('refuses %s', async (_, values, message) => {
    await expect(render(values)).rejects.toThrow(message);
  });

  test('renders each example of values in the manual', async () => {
    const examples = examplesIn('docs/installing.md', '# values.yaml');
    expect(examples).not.toEqual([]);
    for (const input of examples) {
      const { stdout } = await cluster.sandbox.helm(['template', 'depas', CHART, '--values=-'], { input });
      expect(manifestsIn(stdout)).toHaveProperty(['Deployment/depas']);
    }
  });
});

describe("the manual's kustomize overlays", () => {
  function overlay(kustomization: string) {
    const folder = dirname(cluster.sandbox.workspace.path('checkout'));
    cpSync(repositoryPath('deploy'), join(folder, 'deploy'), { recursive: true });
    mkdirSync(join(folder, 'mine'));
    writeFileSync(join(folder, 'mine/kustomization.yaml'), kustomization.replace('$REGISTRY', 'example'));
    return join(folder, 'mine');
  }

  test('name the image, move the namespace with the policy still in force, and uninstall', async () => {
    const { sandbox } = cluster;
    const account = { namespace: 'autoscaling', name: 'depas' };
    const folder = overlay(examplesIn('docs/installing.md', '# mine/kustomization.yaml').join('\n'));
    await sandbox.kubectl(['apply', '-k', folder]);
    const { containers } = await rolledOut(sandbox, account);
    expect(containers[0].image).toMatch(/^example\/depas:\d/);

    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 1 });
    const podPath = `/api/v1/namespaces/${namespace.name}/pods/${web.pods[0].name}`;
    const patch = await confinedPatcher(sandbox, account, podPath);
    expect(await patch(podPath, { metadata: { annotations: { [DELETION_COST]: VICTIM_COST } } })).toBe('allowed');

    await sandbox.kubectl(['delete', '-k', folder]);
    await expect(sandbox.api.get(CRD)).rejects.toThrow('404');
    expect(await sandbox.api.get(web.path)).toMatchObject({ spec: { replicas: 1 } });
  });
});
