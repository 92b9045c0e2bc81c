import { expect, test } from '@jest/globals';
import { repositoryPath } from '../../sandbox/repository.ts';
import { BAD_MANIFESTS, ODD_MANIFESTS } from '../api/bad-manifests.ts';
import {
  average,
  cron,
  external,
  hpaOf,
  object,
  ofContainer,
  pods,
  prometheus,
  resource,
  scaledObjectOf,
  usage,
  utilization,
  value,
} from '../convert/fixtures.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { TestScaler } from '../support/scaler.ts';

const cluster = useCluster();

async function converted(command, input, ...flags) {
  const args = [repositoryPath('dist/depas.js'), command, ...flags];
  return (await cluster.sandbox.workspace.run(process.execPath, args, { input })).stdout;
}
const convert = (...parts) => converted('from-hpa', ...parts);

const apply = (namespace, input) => namespace.kubectl(['apply', '--validate=strict', '-f', '-'], { input });
const create = (namespace, hpas) =>
  Promise.all(
    hpas.map((hpa) =>
      cluster.sandbox.api.post(`/apis/autoscaling/v2/namespaces/${namespace.name}/horizontalpodautoscalers`, hpa),
    ),
  );
const rps = (amount) => ({ value: amount, labels: { verb: 'GET' } });

test.concurrent(
  'HPAs of every kind, as the API server serves them in v2 and in v1, give the same accepted scalers',
  async () => {
    const namespace = await cluster.namespace();
    const policies = [{ type: 'Percent', value: 10, periodSeconds: 1800 }];
    const specs = [
      {},
      {
        metrics: [
          resource('memory', average('1.5Gi')),
          ofContainer('app', utilization(250)),
          resource('cpu', utilization(57)),
        ],
      },
      { metrics: [pods(average(0.5)), object(value('2k')), object(average(30)), external(value(2 ** 32))] },
      {
        minReplicas: 2,
        maxReplicas: 2 ** 31 - 1,
        metrics: [external(average(30))],
        behavior: { scaleDown: { policies, selectPolicy: 'Min' } },
      },
      {
        behavior: {
          scaleUp: { tolerance: 0.02, stabilizationWindowSeconds: 3600 },
          scaleDown: { selectPolicy: 'Disabled', tolerance: 0 },
        },
      },
    ];
    const items = specs.map((spec, index) =>
      hpaOf(spec, { name: `hpa-${index}`, labels: { on: 'yes', version: '1e3' } }),
    );
    const written = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
    await create(namespace, items);
    const served = async (version) =>
      convert((await namespace.kubectl(['get', `hpa.${version}.autoscaling`, '-o', 'yaml'])).stdout);
    const [scalers, fromV1, fromWritten] = await Promise.all([
      served('v2'),
      served('v1'),
      convert(written, '-o', 'json'),
    ]);
    expect(fromV1).toBe(scalers);

    for (const manifests of [scalers, fromWritten]) {
      expect((await apply(namespace, manifests)).stdout.trim().split('\n')).toHaveLength(specs.length);
    }
  },
);

test.concurrent('ScaledObjects of every kind give accepted scalers', async () => {
  const namespace = await cluster.namespace();
  const night = cron('0 22 * * 1-5', '0 6 * * 1-5', '3', 'Asia/Kolkata');
  const query = prometheus({ threshold: '0.3', activationThreshold: '0.1' }, { metricType: 'Value' });
  const advanced = { horizontalPodAutoscalerConfig: { behavior: { scaleUp: { tolerance: 0.05 } } } };
  const objects = [
    [[query, usage('cpu', '60'), night], { advanced, fallback: { failureThreshold: 0, replicas: 4 } }],
    [[usage('memory', '1.5Gi', 'AverageValue'), night], {}],
    [[night, cron('0 9 * * *', '0 17 * * *')], { minReplicaCount: 2 }],
    [[prometheus({ threshold: '1e-7', query: 'jobs # waiting' })], { pollingInterval: 0, cooldownPeriod: 86_400 }],
  ].map(([triggers, spec], index) => scaledObjectOf(triggers, spec, { name: `keda-${index}` }));
  const { stdout } = await apply(namespace, await converted('from-keda', JSON.stringify(objects)));
  expect(stdout.trim().split('\n')).toHaveLength(objects.length);
});

test.concurrent('a cron trigger alone wakes a fleet that KEDA left at 0, and takes it back there', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 0, cpu: { each: 0.9 } });
  const inHours = (hours) => `0 ${(new Date().getUTCHours() + 24 + hours) % 24} * * *`;
  const applyWindow = async (from, to) => {
    const object = scaledObjectOf([cron(inHours(from), inHours(to), '3', 'UTC')]);
    await apply(namespace, await converted('from-keda', JSON.stringify(object)));
  };
  await applyWindow(-2, 2);
  await web.reaches(3);
  await applyWindow(4, 6);
  await web.reaches(0);
  expect(web.history).toEqual([0, 3, 0]);
});

test.concurrent('kubectl refuses the manifests that validate refuses, and takes those that it takes', async () => {
  const namespace = await cluster.namespace();
  const files = [...BAD_MANIFESTS.map(([bad]) => bad), ...ODD_MANIFESTS].map((text, index) =>
    cluster.sandbox.workspace.write(`manifest-${index}.yaml`, text),
  );
  const acceptedOf = async (some) => {
    const args = ['apply', '--dry-run=server', ...some.flatMap((file) => ['-f', file])];
    return (await namespace.kubectl(args).catch((refusal) => refusal)).stdout.match(/created/g)?.length;
  };
  expect(await acceptedOf(files.slice(BAD_MANIFESTS.length))).toBe(ODD_MANIFESTS.length);
  expect(await acceptedOf(files)).toBe(ODD_MANIFESTS.length);
});

test.concurrent('50 pods whose Value target of 100 reads 200 become 91 to 111', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 50 });
  namespace.setExternal(
    'rps',
    rps(() => 10_000 / web.pods.filter(({ ready }) => ready).length),
  );
  await apply(namespace, await convert(JSON.stringify(hpaOf({ metrics: [external(value(100))] }))));
  await web.reaches(91, 111);
  expect(web.history).toEqual([50, web.replicas]);
});

test.concurrent('beside the real HPA, dry runs ask for the counts that it asks for', async () => {
  const namespace = await cluster.namespace();
  namespace.setExternal('rps', rps(120));
  namespace.setObject('ingresses.networking.k8s.io/main', 'rps', rps(120));
  const cases = [
    { metrics: undefined, cpu: 1.2, wanted: 3 },
    { metrics: [ofContainer('app', utilization(150))], cpu: 3, wanted: 4 },
    { metrics: [resource('cpu', average('200m'))], cpu: 0.5, wanted: 5 },
    { metrics: [pods(average(20))], wanted: 6 },
    { metrics: [object(value(80))], wanted: 3 },
    { metrics: [external(average(24))], wanted: 5 },
  ];
  const hpas = await Promise.all(
    cases.map(async ({ metrics, cpu }, index) => {
      const name = `web-${index}`;
      const web = await namespace.workload({ name, replicas: 2, cpu: { each: cpu ?? 0 } });
      web.setMetric('rps', { each: 60, labels: { verb: 'GET' } });
      return {
        web,
        hpa: hpaOf(
          { scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name }, metrics, behavior: {} },
          { name },
        ),
      };
    }),
  );
  const list = JSON.stringify({ apiVersion: 'v1', kind: 'List', items: hpas.map(({ hpa }) => hpa) });
  await create(
    namespace,
    hpas.map(({ hpa }) => hpa),
  );
  await apply(namespace, await convert(list, '--dry-run'));
  const proposal = async ({ web }) =>
    (await new TestScaler(cluster, namespace.name, web.name).status()).decisions[0].to;
  const proposed = await eventually(() => Promise.all(hpas.map(proposal)));
  expect(hpas.map(({ web }) => web.history)).toEqual(cases.map(() => [2]));

  await cluster.sandbox.startHpa(['--horizontal-pod-autoscaler-sync-period=2s']);
  await eventually(() => hpas.every(({ web }) => web.history.length > 1));
  expect(hpas.map(({ web }) => web.history[1])).toEqual(proposed);
  expect(proposed).toEqual(cases.map(({ wanted }) => wanted));
});
