import { expect, test } from '@jest/globals';
import { DELETION_COST, VICTIM_COST } from '../../src/controller/cache/pod.ts';
import { MAX_MARKS } from '../../src/controller/apply/marks.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const cluster = useCluster();

test('1,000 pods at 54% grow, though the HPA would hold, and then shed 1,000 with a bounded number of marks', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 1000, cpu: { total: 540 } });
  const scaler = await namespace.scaler({ periodSeconds: 10, seed: 1, victims: 'Drawn' });
  const grown = await web.reaches(1044, 1119);
  await web.waitForPods(grown);
  await eventually(async () => (await scaler.status()).pods?.serving === grown);

  web.setCpu({ total: 20 });
  await web.waitForPods(await web.reaches(40));
  expect(web.history).toEqual([1000, grown, 40]);
  const marks = await cluster.operator.metric('depas_api_requests_total', { method: 'PATCH', resource: 'pods' });
  const cleared = () => web.pods.every(({ annotations }) => annotations[DELETION_COST] !== VICTIM_COST);
  expect(marks).toBeGreaterThan(0);
  // Marks on survivors, if the scale write overtook any, are cleared with further patches.
  expect(marks).toBeLessThanOrEqual(MAX_MARKS + 40);
  await eventually(cleared);
}, 600_000);
