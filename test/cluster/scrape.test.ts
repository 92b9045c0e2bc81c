import { beforeAll, expect, test } from '@jest/globals';
import { PodServers } from '../../sandbox/nodes/pod-servers.ts';
import { repositoryPath } from '../../sandbox/repository.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const cluster = useCluster({ operator: { args: ['--scrape-pods'] } });
let servers;
beforeAll(async () => void (servers = await PodServers.start(cluster.sandbox.workspace)));

const scrape = (fields = {}) => ({
  metrics: [{ type: 'Scrape', scrape: { port: 'metrics', metric: { name: 'work' }, capacity: 10, ...fields } }],
});

/** A workload whose pods are real servers. `answer` gets the response and the pod. */
async function serving(replicas, answer, podSpec = {}) {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({
    replicas,
    podSpec: { ...servers.podSpec, ...podSpec },
    pods: (pod) => ({ state: 'Ready', ip: servers.listen((_, response) => answer(response, pod)) }),
  });
  return { namespace, web };
}

async function explain({ namespace, name }) {
  const { workspace, kubeconfig } = cluster.sandbox;
  const args = [repositoryPath('dist/depas.js'), 'explain', name, '-n', namespace, '--kubeconfig', kubeconfig];
  return (await workspace.run(process.execPath, args)).stdout.replace(/\s+/g, ' ');
}

test.concurrent('a scaler that is changed to Scrape grows on a counter, and shrinks on a gauge', async () => {
  let gauge = 5;
  const { namespace, web } = await serving(2, (response, { index }) =>
    response.end(`work_total{code="200"} ${index < 2 ? performance.now() / 50 : 0}\nwork ${index < 2 ? gauge : 0}\n`),
  );
  web.setCpu({ each: 0.5 });
  const scaler = await namespace.scaler();
  await scaler.condition('Ready', 'True');

  await scaler.patch(scrape({ port: servers.port, metric: { name: 'work_total' } }));
  await web.reaches(7, 9);
  gauge = 7.5;
  await scaler.patch(scrape());
  await web.reaches(3);
  expect(Math.max(...web.history)).toBeLessThanOrEqual(9);
});

test.concurrent('a shared backlog that appears with the first job is 0 until then, and counts once', async () => {
  let page = 'uptime_seconds 90\n';
  const { namespace, web } = await serving(2, (response) => response.end(page));
  const scaler = await namespace.scaler(scrape({ ifAbsent: 'Zero', valueIs: 'Total' }));
  await web.reaches(1);
  page += 'work 20\n';
  await web.reaches(4);
  await scaler.cycles(8);
  expect(Math.max(...web.history)).toBe(4);
});

test.concurrent('bad pods cost their own samples, and the rest grow the fleet', async () => {
  const faults = [() => undefined, (response) => response.write('work 1'), (response) => response.end('work SECRET')];
  const { namespace, web } = await serving(8, (response, { index }) =>
    index < 3 ? faults[index](response) : response.end(`work ${index < 8 ? 12 : 0}\n`),
  );
  const scaler = await namespace.scaler(scrape());
  await web.reaches(12);
  const status = await eventually(() => scaler.status(), {
    until: ({ metrics, pods }) => metrics[0].podsWithoutSample === 3 && pods.serving === 12,
  });
  expect(JSON.stringify(status)).not.toMatch(/SECRET|127\.1/);
  expect(await explain(scaler)).toMatch(
    /work \(Scrape\) is at .* no usable sample: \d+\. The pod.* One such pod is web-/,
  );
  expect(web.history).toEqual([8, 12]);
});

test.concurrent.each([
  ['on the host network', { hostNetwork: true }, {}, /host's network/],
  ['without the port', {}, { port: 'admin' }, /no TCP port "admin"\. It has: metrics/],
])('a pod %s is never read', async (_, podSpec, fields, message) => {
  let reads = 0;
  const { namespace } = await serving(1, (response) => response.end(`work ${++reads}\n`), podSpec);
  const scaler = await namespace.scaler(scrape(fields));
  expect((await scaler.condition('Ready', 'False', 'PodNotReadable')).message).toMatch(message);
  expect(reads).toBe(0);
});

test.concurrent('a custom kind has its pods read only once it owns them', async () => {
  const { api } = cluster.sandbox;
  let reads = 0;
  const { namespace, web } = await serving(2, (response) => (reads++, response.end('work 10\n')));
  const scale = {
    specReplicasPath: '.spec.replicas',
    statusReplicasPath: '.status.n',
    labelSelectorPath: '.spec.pods',
  };
  const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
  const versions = [{ name: 'v1', served: true, storage: true, schema, subresources: { scale } }];
  await api.post('/apis/apiextensions.k8s.io/v1/customresourcedefinitions', {
    metadata: { name: 'models.example.com' },
    spec: { group: 'example.com', scope: 'Namespaced', names: { kind: 'Model', plural: 'models' }, versions },
  });
  await namespace.kubectl(['create', 'role', 'models', '--verb=get,update', '--resource=models.example.com/scale']);
  await namespace.kubectl(['create', 'rolebinding', 'models', '--role=models', '--serviceaccount=depas-system:depas']);
  const models = `/apis/example.com/v1/namespaces/${namespace.name}/models`;
  const type = { apiVersion: 'example.com/v1', kind: 'Model' };
  const { metadata } = await eventually(() =>
    api.post(models, { ...type, metadata: { name: 'llama' }, spec: { replicas: 2, pods: 'app=web' } }),
  );
  const scaler = await namespace.scaler({ ...scrape(), scaleTargetRef: { ...type, name: 'llama' } });
  expect((await scaler.condition('Ready', 'False', 'PodNotReadable')).message).toMatch('does not own');
  expect(reads).toBe(0);

  await web.patch({ metadata: { ownerReferences: [{ ...type, name: 'llama', uid: metadata.uid, controller: true }] } });
  await (await namespace.follow(models, 'llama')).reaches(4);
});

test.concurrent("the chart's scrapePods sets the flag, and the NetworkPolicy example is valid", async () => {
  const { sandbox } = cluster;
  const render = async (value) =>
    (await sandbox.helm(['template', 'depas', 'deploy/helm/depas', `--set=scrapePods=${value}`])).stdout;
  expect(await render(true)).toMatch('- --scrape-pods');
  expect(await render(false)).not.toMatch('- --scrape-pods');
  const { stdout } = await sandbox.kubectl(['apply', '--dry-run=server', '-f', 'deploy/network-policy.yaml']);
  expect(stdout).toMatch('allow-depas-scrape created');
});

test.concurrent('a noisy gauge at a period of 1 s leaves the count alone, and writes few statuses', async () => {
  const random = seededRandom(1);
  const { namespace, web } = await serving(10, (response) => response.end(`work ${Math.floor(11 * random())}\n`));
  const scaler = await namespace.scaler({ ...scrape(), behavior: {} });
  await scaler.cycles(20);
  const versions = new Set();
  const startMs = Date.now();
  for (let step = 0; step < 20; step++) {
    versions.add((await scaler.get()).metadata.resourceVersion);
    await scaler.cycles(1);
  }
  expect(web.history).toEqual([10]);
  // So short a time can hold both a turn to write and a lasting change. status-timing.test.ts pins the long-run rate.
  expect(versions.size - 1).toBeLessThanOrEqual(1 + Math.ceil((Date.now() - startMs) / 60_000));
});

test('a fleet of 260 is sampled, and read whole before it changes', async () => {
  let value = 5;
  const { namespace, web } = await serving(260, (response, { index }) =>
    response.end(`work ${index < 260 ? value : 0}\n`),
  );
  const scaler = await namespace.scaler({ ...scrape({ windowSeconds: 1 }), periodSeconds: 3, maxReplicas: 265 });
  await eventually(async () =>
    expect((await scaler.status()).metrics).toMatchObject([{ podsSampled: 200, load: 0.5 }]),
  );
  expect(await explain(scaler)).toMatch('from a sample of 200 pods');
  value = 10;
  await web.reaches(265);
});

test('an operator without --scrape-pods stalls the scaler, and reads nothing', async () => {
  await cluster.operator.stop();
  await cluster.startOperator();
  let reads = 0;
  const { namespace } = await serving(1, (response) => response.end(`work ${++reads}\n`));
  const scaler = await namespace.scaler(scrape());
  expect((await scaler.condition('Stalled', 'True', 'ScrapeDisabled')).message).toMatch('--scrape-pods');
  expect(reads).toBe(0);
});
