/** A move from KEDA as the manual has it: the printed config goes to the operator, and the scaler to kubectl. */
import { expect, test } from '@jest/globals';
import { startGauges } from '../../sandbox/metrics/gauges.ts';
import { startPrometheus } from '../../sandbox/metrics/prometheus.ts';
import { prometheus, scaledObjectOf, usage } from '../convert/fixtures.ts';
import { depas } from '../support/cli.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { TestScaler } from '../support/scaler.ts';

let gauges;
let manifest;
let serverAddress;

const cluster = useCluster({
  async operator(sandbox) {
    gauges = await startGauges(sandbox);
    serverAddress = (await startPrometheus(sandbox, { targets: { gauges: [gauges.address] } })).url;
    const query = prometheus({ serverAddress, query: 'jobs # waiting', activationThreshold: '3' });
    const object = scaledObjectOf([query, usage('cpu', '60')], { pollingInterval: 1, cooldownPeriod: 2 });
    const { stdout, stderr } = await depas(['from-keda'], JSON.stringify(object));
    manifest = stdout;
    return {
      args: ['--config', sandbox.workspace.write('config.yaml', stderr.slice(stderr.indexOf('prometheus:\n')))],
    };
  },
});

test('a worker sleeps through a trickle, wakes for work, and sleeps again when its series is NaN or gone', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 0, cpu: { each: 0.2 } });
  const scaler = new TestScaler(cluster, namespace.name, 'web');
  const setJobs = (count) => gauges.set('jobs', count, { queue: 'orders' });
  setJobs(3);
  await eventually(async () =>
    (await (await fetch(`${serverAddress}/api/v1/query?query=jobs`)).text()).includes('orders'),
  );
  await namespace.kubectl(['apply', '-f', '-'], { input: manifest });
  await scaler.cycles(3);
  expect(await scaler.status()).toMatchObject({
    conditions: expect.arrayContaining([expect.objectContaining({ type: 'Ready', status: 'True' })]),
  });

  for (const nothing of [NaN, undefined]) {
    setJobs(40);
    await web.reaches(4);
    setJobs(nothing);
    await web.reaches(0);
  }
  expect(web.history.slice(0, 2)).toEqual([0, 4]);
});
