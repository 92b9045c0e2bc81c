import type { Settings } from '../decision/settings.ts';
import { checkNumber, MOST_REPLICAS } from '../tuner/checks.ts';
import type { Observation } from './decide.ts';

export interface WorkReading {
  readonly nowMs: number;
  /** n, the count that was last ordered. */
  readonly replicas: number;
  /** W, the fleet's total in units of one pod's capacity: 100 pods at a load of 1.2 are 120. */
  readonly work: number;
  /** The replicas that have started. By default a budget counts all but those ordered within its `startupSeconds`. */
  readonly servingPods?: number;
  /** The work that counts as none, for going to zero and waking from it. By default 0. */
  readonly idleLoad?: number;
}

/**
 * The observation of a healthy fleet with one trusted metric. For pods that are starting, failing or without a
 * sample, build the observation from `demandOf`.
 * @throws TunerInputError
 */
export function observeWork({ desiredLoad }: Settings, reading: WorkReading): Observation {
  const { nowMs, replicas, work, servingPods, idleLoad = 0 } = reading;
  const isCount = (n: number): boolean => Number.isInteger(n) && n >= 0 && n <= MOST_REPLICAS;
  checkNumber('nowMs', nowMs, Number.isFinite, 'a time in milliseconds');
  checkNumber('replicas', replicas, isCount, `a whole number from 0 to ${MOST_REPLICAS}`);
  checkNumber('servingPods', servingPods ?? 0, isCount, `a whole number from 0 to ${MOST_REPLICAS}`);
  checkNumber('work', work, (value) => value >= 0 && value < Infinity, 'a finite number from 0');
  checkNumber('idleLoad', idleLoad, (value) => value >= 0, 'a number from 0');
  const pods = work / desiredLoad;
  return {
    nowMs,
    replicas,
    demands: [
      {
        kind: 'measured',
        pods,
        podsForGrowing: pods,
        podsForShrinking: pods,
        measuredPods: servingPods,
        withinIdleLoad: work <= idleLoad,
        podsWithoutSample: 0,
        servingPodsBusy: pods > 0 && pods >= (servingPods ?? replicas),
      },
    ],
    failedMetrics: 0,
    unsafeRemovalOrder: false,
    ownsZero: true,
  };
}
