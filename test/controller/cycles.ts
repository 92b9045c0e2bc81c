/** Outcomes of real decisions on a fleet on paper, for testing what is said about them. */
import { metricKey } from '../../src/api/metric-key.ts';
import { decideOn } from '../../src/controller/decide/decide.ts';
import { statusAfter } from '../../src/controller/report/status.ts';
import { newMemory } from '../../src/controller/state/memory.ts';
import { evidenceFor } from '../decision/worked.ts';
import { settingsOf, START_MS } from '../decision/world.ts';

export const NEW_STATUS = { observedGeneration: -1 };

/** The outcome of the world's last cycle. */
export function outcomeOf(world, { result, snapshot, seed = 1 } = {}) {
  const { from, to } = world.last;
  const { seen, needs, settings } = world;
  const [evidence = evidenceFor(0)] = seen.metrics;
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
      measurements: [{ kind: 'measured', metric: settings.metrics[0], evidence }],
      observation: { ...seen, nowMs: world.nowMs },
      needs,
      ...snapshot,
    },
  };
}

/** The status as the API server would return it. */
export function statusOf(outcome, before = NEW_STATUS, seconds = 0) {
  return JSON.parse(JSON.stringify(statusAfter(before, 1, outcome, START_MS + seconds * 1000)));
}

/** The operator's choice for these pods, with a reading for each of the spec's metrics. */
export function decidedOn(fields, all, readings, { memory = newMemory('uid', false), nowMs = START_MS, ...rest } = {}) {
  const spec = settingsOf(fields);
  const [pods, draining] = [false, true].map((wanted) => all.filter(({ state }) => (state === 'draining') === wanted));
  const target = {
    pods,
    draining,
    scale: { replicas: rest.replicas ?? pods.length, statusReplicas: 0 },
    removalsMs: [],
  };
  const read = spec.metrics.map((metric, index) => ({ metric, key: metricKey(metric), reading: readings[index] }));
  return decideOn({ spec, settings: spec, target, memory, readings: read, hasRival: false, ...rest }, nowMs);
}
