/** Additions pass, and removals fail. test/cluster/upgrade.test.ts checks the parts that need a cluster. */
import { expect, test } from '@jest/globals';
import { decide, demandOf, EMPTY_HISTORY, recordChange, seededRandom } from '../../src/index.ts';
import { depas } from '../support/cli.ts';
import { releases } from './releases.ts';
import { crdFactsOf, exportsOf, flagsOf, jsonKeysOf, missingFrom } from './surface.ts';

const RELEASES = releases();
/** What any release had, of one kind of fact. */
const released = (kind) => RELEASES.flatMap(({ surface }) => surface[kind]);

async function run(args, stdin) {
  const result = await depas(args, stdin);
  expect(result).toMatchObject({ status: 0 });
  return result.stdout;
}

test('every released command takes its flags and their choices', async () => {
  expect(missingFrom(await flagsOf(run), released('flags'))).toEqual([]);
});

test('every released command prints its JSON keys', async () => {
  expect(missingFrom(await jsonKeysOf(run), released('jsonKeys'))).toEqual([]);
});

test.each(RELEASES)('the CRD keeps the columns, fields, choices and defaults of $commit', ({ crd }) => {
  const today = crdFactsOf('crds/depasscalers.depas.io.yaml');
  expect(missingFrom(today, crdFactsOf(crd))).toEqual([]);
});

test('the library exports the released names', () => {
  expect(missingFrom(exportsOf('.'), released('exports'))).toEqual([]);
});

test('the library decides on arguments that have only the released fields', () => {
  const rules = { stabilizationWindowSeconds: 0, selectPolicy: 'Max' };
  const settings = {
    ...{ minReplicas: 1, maxReplicas: 99, desiredLoad: 0.5, correctnessProbability: 0.99, band: {} },
    ...{ draws: 'Coordinated', periodSeconds: 15, warmUpSeconds: 0, maxSampleAgeSeconds: 180 },
    behavior: { scaleUp: rules, scaleDown: rules },
  };
  const nowMs = 3_600_000;
  const fleet = { replicas: 4, unseenPods: 0, pods: Array(4).fill({ state: 'serving', startedMs: 0, sinceMs: 0 }) };
  const history = recordChange(EMPTY_HISTORY, { timeMs: 0, from: 5, to: 4 }, true);
  const countAt = (load) => {
    const samples = Array(4).fill({ load, timeMs: nowMs, windowMs: 15_000 });
    const demands = [demandOf({ kind: 'perPod', isCpu: true, samples }, fleet, settings, nowMs)];
    const observation = { nowMs, replicas: 4, demands, failedMetrics: 0, unsafeRemovalOrder: false, ownsZero: false };
    return decide(settings, observation, history, seededRandom(1)).decision.to;
  };
  expect([0.25, 0.5, 1].map(countAt)).toEqual([2, 4, 8]);
});
