/** Outcomes of real decisions on a fleet on paper, for testing what is said about them. */
import { statusAfter } from '../../src/controller/report/status.ts';
import { START_MS } from '../decision/world.ts';

export const NEW_STATUS = { observedGeneration: -1 };

/** The outcome of the world's last cycle. */
export function outcomeOf(world, { result, snapshot, seed = 1 } = {}) {
  const { from, to, load } = world.last;
  const { metrics, desiredLoad } = world.settings;
  const pods = load === undefined ? 0 : (load * from) / desiredLoad;
  const demand = { pods, podsForGrowing: pods, podsWithoutSample: 0 };
  const memory = { uid: 'target-1', ownsZero: world.ownsZero };
  return {
    kind: 'decided',
    seed,
    decision: world.last,
    result: result ?? { kind: to === from ? 'Unchanged' : 'Scaled' },
    memory,
    snapshot: {
      spec: world.settings,
      settings: world.settings,
      windows: { open: [], untilMs: Infinity },
      target: { pods: Array.from({ length: from }, () => ({ state: 'serving', sinceMs: 0 })) },
      memory,
      measurements: [{ kind: 'measured', metric: metrics[0], desiredLoad, demand }],
      observation: { nowMs: world.nowMs, replicas: from, demands: [demand] },
      ...snapshot,
    },
  };
}

/** The status as the API server would return it. */
export function statusOf(outcome, before = NEW_STATUS, seconds = 0) {
  return JSON.parse(JSON.stringify(statusAfter(before, 1, outcome, START_MS + seconds * 1000)));
}
