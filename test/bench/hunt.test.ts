/** A short run of `npm run bench -- hunt`. To see a workload that fails here, give that command `--show INDEX`. */
import { expect, test } from '@jest/globals';
import { depas } from '../../bench/hunt/depas.ts';
import { hpa } from '../../bench/hunt/hpa.ts';
import { judge } from '../../bench/hunt/judge.ts';
import { run } from '../../bench/hunt/run.ts';
import { workloadOf } from '../../bench/hunt/workload.ts';

test('depas is clearly worse than the HPA on at most one of 30 random workloads', () => {
  const worse = Array.from({ length: 30 }, (_, index) => index).filter((index) => {
    const workload = workloadOf(1, index);
    return judge(run(workload, depas), run(workload, hpa)).kind === 'worse';
  });
  expect(worse).toEqual(worse.slice(0, 1));
});
