/** The ways to set a scaler up under which every safety property must hold. */
import { HOUR_MS, NEW_FORECASTER } from '../../src/decision/target/forecast.ts';
import { NEW_LEARNER } from '../../src/decision/target/learner.ts';
import { QUEUE } from './world.ts';

const budget = { maxUnserved: 0.002, maxLoad: 0.8 };
const learntFor = (hours) => {
  const pattern = { observedMs: hours * HOUR_MS, dayWork: 10, hourSquare: 0.04, daySquare: 0.04 };
  return { learner: { ...NEW_LEARNER, forecaster: { ...NEW_FORECASTER, ...pattern } } };
};

/** `mostLoad` is the highest load that the target may leave a fleet at, where the desired load is 0.5. */
export const TARGETS = {
  'a fixed target': { spec: {}, learnt: {}, mostLoad: 0.55 },
  headroom: { spec: { headroom: 'Auto' }, learnt: { rises: { meanSquare: 0.25, recent: [] } }, mostLoad: 0.55 },
  'a budget that is taking over': { spec: { budget }, learnt: learntFor(7.5), mostLoad: 0.8 },
  'a budget': { spec: { budget }, learnt: learntFor(24), mostLoad: 0.8 },
};

const open = { name: 'always', from: '1970-01-01T00:00:00Z', until: '2040-01-01T00:00:00Z' };
export const FEATURES = {
  'nothing else': {},
  'a schedule': { spec: { schedules: [{ ...open, minReplicas: 2, maxReplicas: 180 }] } },
  zero: { spec: { minReplicas: 0, metrics: [QUEUE] } },
  Scrape: { averageOverMs: 6000 },
};

export const SETUPS = Object.entries(TARGETS).flatMap(([targetName, target]) =>
  Object.entries(FEATURES).map(([name, feature]) => [
    `${targetName} and ${name}`,
    { ...target, ...feature, spec: { ...target.spec, ...feature.spec } },
  ]),
);
