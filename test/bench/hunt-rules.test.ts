/** The hunt itself: that it is fair, and that it finds a bad autoscaler. */
import { expect, test } from '@jest/globals';
import { hpa } from '../../bench/hunt/hpa.ts';
import { judge } from '../../bench/hunt/judge.ts';
import { run } from '../../bench/hunt/run.ts';
import { workloadOf } from '../../bench/hunt/workload.ts';

const USUAL = { unservedPercent: 1, secondsShort: 100, meanPods: 10, changes: 4, meanNeed: 9, peakPods: 12 };
const OPPOSITE = { worse: 'better', better: 'worse', trade: 'trade', alike: 'alike' };

test.each([
  ['only the ratio is passed', { unservedPercent: 1.4, changes: 8 }, {}, 'alike'],
  ['only the gap is passed', { meanPods: 10.9 }, {}, 'alike'],
  ['more is unserved', { unservedPercent: 2 }, {}, 'worse'],
  ['starving saves pods', { secondsShort: 900, meanPods: 5 }, {}, 'worse'],
  ['spare pods serve better', { unservedPercent: 0, meanPods: 12 }, {}, 'better'],
  ['a runaway serves better', { unservedPercent: 0, meanPods: 30 }, {}, 'trade'],
  ['unserved work and time disagree', { unservedPercent: 2 }, { secondsShort: 300 }, 'worse'],
  ['spare pods gain nothing', { meanPods: 12 }, {}, 'worse'],
  ['changes save pods', { changes: 20, meanPods: 9 }, {}, 'trade'],
])('the verdict where %s is the same from both sides', (_, ours, theirs, kind) => {
  const [a, b] = [ours, theirs].map((scores) => ({ ...USUAL, ...scores }));
  expect([judge(a, b).kind, judge(b, a).kind]).toEqual([kind, OPPOSITE[kind]]);
});

const WORKLOADS = Array.from({ length: 400 }, (_, index) => workloadOf(1, index));
const isSmall = ({ need }) => Math.max(...need) < 10;

test('most workloads need under 10 pods, some over 100, and none may have over 300', () => {
  expect(WORKLOADS.filter(isSmall).length).toBeGreaterThan(240);
  expect(WORKLOADS.some(({ need }) => need[0] > 100)).toBe(true);
  expect(Math.max(...WORKLOADS.map(({ hpa }) => hpa.maxReplicas))).toBe(300);
});

test('a run can be repeated exactly', () => {
  expect(run(workloadOf(1, 0), hpa)).toEqual(run(workloadOf(1, 0), hpa));
});

test.each([
  ['never grows', 'step up', (from, to) => Math.min(from, to)],
  ['never shrinks', 'step down', (from, to) => Math.max(from, to)],
  ['flaps', 'steady', (from, to, cycle) => to + (cycle % 2)],
])('an autoscaler that %s is worse on most workloads with a demand of "%s"', (_, wanted, spoil) => {
  const spoilt = (manifest, workload) => {
    const sound = hpa(manifest, workload);
    let cycles = 0;
    return {
      cycle(deployment, pipelines) {
        const { replicas, reason } = sound.cycle(deployment, pipelines);
        return { replicas: spoil(deployment.replicas, replicas, cycles++), reason };
      },
    };
  };
  const workloads = WORKLOADS.filter((each) => isSmall(each) && each.shape === wanted).slice(0, 10);
  const worse = workloads.filter((each) => judge(run(each, spoilt), run(each, hpa)).kind === 'worse');
  expect(worse.length).toBeGreaterThan(5);
});
