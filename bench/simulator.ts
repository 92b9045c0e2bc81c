/** How long a simulation takes, and that its time grows in line with the trace and the fleet. */
import { Readable } from 'node:stream';
import { defaultSpec, forEachPolicy, policyOf, withDefaultHpa } from '../src/simulator/contenders.ts';
import { DemandCurve } from '../src/simulator/demand-curve.ts';
import { DEFAULT_MODEL } from '../src/simulator/model.ts';
import { run } from '../src/simulator/run.ts';
import { generateTrace, SAMPLE_SHAPE } from '../src/traces/generate.ts';
import { readTrace } from '../src/traces/read.ts';
import { peakOf } from '../src/traces/trace.ts';
import { cpuSeconds, printTimes } from './cpu-time.ts';

function simulating(days: number, peakReplicas: number): Promise<number> {
  const contenders = withDefaultHpa(defaultSpec());
  const trace = generateTrace({ ...SAMPLE_SHAPE, days });
  const demand = new DemandCurve(trace, peakOf(trace) / (peakReplicas * contenders.scaler.desiredLoad), 'linear');
  const scenario = { demand, model: DEFAULT_MODEL, seed: 1 };
  return cpuSeconds(() => forEachPolicy(contenders, (name) => run(scenario, policyOf(name, contenders))));
}

function reading(days: number): Promise<number> {
  const { timesMs, values } = generateTrace({ ...SAMPLE_SHAPE, days });
  const lines = Array.from(
    timesMs,
    (ms, index) => `${new Date(ms).toISOString()},${values[index]?.toFixed(2) ?? ''}\n`,
  );
  const file = Buffer.from(lines.join(''));
  return cpuSeconds(() => readTrace('-', Readable.from([file]), {}));
}

printTimes('Three policies, 15 s cycles', [
  ['7 days, peak of 1,000', await simulating(7, 1000)],
  ['28 days, peak of 1,000', await simulating(28, 1000)],
  ['7 days, peak of 4,000', await simulating(7, 4000)],
]);
printTimes('Reading CSV, a point a minute', [
  ['100 days', await reading(100)],
  ['400 days', await reading(400)],
]);
