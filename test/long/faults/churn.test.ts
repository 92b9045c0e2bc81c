import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { scalersPath, workloadManifest, workloadsPath } from '../../../sandbox/manifests.ts';
import type { Operator } from '../../../sandbox/operator.ts';
import { repositoryPath } from '../../../sandbox/repository.ts';
import { useCluster } from '../../support/cluster.ts';
import { eventually } from '../../support/eventually.ts';
import type { TestNamespace } from '../../support/namespace.ts';
import { inParallel } from './in-parallel.ts';
import { expectNoCrash } from './trial.ts';

const WAVES = 20;
const PER_WAVE = 500;
/** The heap grows at first with the code that V8 compiles. */
const WARM_UP_WAVES = 8;
/** A few times what the heap drifts by itself. */
const MOST_BYTES_PER_SCALER = 100;

/** Loaded ahead of the operator. It leaves out compiled code, which comes and goes whatever the operator keeps. */
const HEAP_PROBE = `
  import { getHeapSpaceStatistics } from 'node:v8';
  process.on('SIGUSR2', () => {
    gc();
    gc();
    const spaces = getHeapSpaceStatistics().filter(({ space_name }) => !space_name.startsWith('code'));
    console.log(JSON.stringify({ msg: 'heap', bytes: spaces.reduce((sum, each) => sum + each.space_used_size, 0) }));
  });`;

const cluster = useCluster({ operator: false });

async function liveHeapBytes(operator: Operator) {
  const seen = operator.logs.length;
  operator.signal('SIGUSR2');
  const find = () => operator.logs.slice(seen).find(({ msg }) => msg === 'heap');
  return Number((await operator.process.waitFor(find, { until: Boolean, what: 'the heap to be measured' }))!.bytes);
}

/** Scrapes of so many scalers are large, so this makes them seldom. */
async function waitForScalers(operator: Operator, count: number) {
  const read = async () => {
    await sleep(500);
    return (await operator.scrape()).filter(({ name }) => name === 'depas_scaler_ready');
  };
  return eventually(read, { until: (points) => points.length === count, what: `${count} scalers to have had a cycle` });
}

/** A fifth of the scalers name a missing target, and a few a missing metric. No such name comes twice. */
function createWave(namespace: TestNamespace, wave: number) {
  return inParallel(PER_WAVE, (index) => {
    const name = `wave-${wave}-scaler-${index}`;
    const external = { metric: { name: index % 50 === 1 ? name : 'backlog' }, capacity: '1' };
    const scaleTargetRef = { name: index % 5 === 0 ? name : `target-${index}` };
    return namespace.scaler({ scaleTargetRef, periodSeconds: 15, metrics: [{ type: 'External', external }] }, name);
  });
}

test('10,000 scalers that come and go leave the heap and the metric series flat', async () => {
  const { api, workspace } = cluster.sandbox;
  const namespace = await cluster.namespace();
  namespace.setExternal('backlog', 0.5);
  await inParallel(PER_WAVE, (index) => {
    // A paused Deployment makes no pods, which an External metric does not need.
    const identity = { namespace: namespace.name, name: `target-${index}` };
    return api.post(workloadsPath(namespace.name), workloadManifest(identity, { replicas: 1, spec: { paused: true } }));
  });
  const probe = workspace.write('probe.mjs', HEAP_PROBE);
  const operator = await cluster.startOperator({
    command: [process.execPath, '--expose-gc', '--import', probe, repositoryPath('dist/depas.js')],
  });

  const heaps: number[] = [];
  const seriesCounts: number[] = [];
  for (let wave = 0; wave < WAVES; wave++) {
    await createWave(namespace, wave);
    const ready = await waitForScalers(operator, PER_WAVE);
    expect(ready.filter(({ value }) => value === 1).length).toBeGreaterThan(PER_WAVE / 2);
    await api.delete(scalersPath(namespace.name));
    await waitForScalers(operator, 0);

    const points = await operator.scrape();
    expect(points.filter(({ name }) => name.startsWith('depas_scaler_'))).toEqual([]);
    seriesCounts.push(points.filter(({ name }) => name.startsWith('depas_')).length);
    heaps.push(await liveHeapBytes(operator));
  }

  // The least of a few waves, since a request or two may still be under way in any one.
  const [early, late] = [heaps.slice(WARM_UP_WAVES - 3, WARM_UP_WAVES), heaps.slice(-3)].map((few) => Math.min(...few));
  expect((late - early) / ((WAVES - WARM_UP_WAVES) * PER_WAVE)).toBeLessThan(MOST_BYTES_PER_SCALER);
  // A status code that is seen for the first time adds a series. A leak would add one in each wave at least.
  expect(seriesCounts.at(-1)! - seriesCounts[WARM_UP_WAVES - 1]).toBeLessThan(WAVES - WARM_UP_WAVES);
  expectNoCrash(operator);
}, 2_400_000);
