/** The model of the HPA, on the hunt's pods. */
import { parseHpa } from '../../src/convert/hpa/parse.ts';
import { censusOf } from '../../src/simulator/hpa/census.ts';
import { hpaSettingsOf } from '../../src/simulator/hpa/from-manifest.ts';
import { hpaPasses } from '../../src/simulator/hpa/policy.ts';
import { highestOf, propose, type Aim, type Reading } from '../../src/simulator/hpa/proposal.ts';
import type { Deployment } from './deployment.ts';
import type { Pipeline } from './pipeline.ts';
import type { Contender } from './run.ts';

export const hpa: Contender = (manifest, { desiredLoad }) => {
  const settings = hpaSettingsOf(parseHpa(manifest).spec, { desiredLoad, targetType: 'Utilization' });
  const pass = hpaPasses(settings);
  return {
    cycle(deployment, pipelines) {
      const { nowMs, replicas } = deployment;
      const proposals = pipelines.map((pipeline) => {
        const { kind, target } = pipeline.metric;
        const targetType = kind === 'cpu' || kind === 'memory' ? 'Utilization' : 'AverageValue';
        const aim: Aim = { desiredLoad: target, targetType, tolerance: settings.tolerance };
        const reading = readingOf(deployment, pipeline);
        return reading && propose(aim, reading, replicas);
      });
      return {
        replicas: pass(nowMs, replicas, highestOf(proposals, replicas)),
        reason: () => proposals.map((proposal) => proposal ?? 'failed').join(' '),
      };
    },
  };
};

function readingOf({ nowMs, kept, serving }: Readonly<Deployment>, pipeline: Pipeline): Reading | undefined {
  const { kind } = pipeline.metric;
  if (pipeline.isPerPod) {
    const samples = kept.map((pod) => pipeline.read(nowMs, pod));
    return censusOf(kept, samples, kind === 'cpu', nowMs);
  }
  const load = pipeline.read(nowMs)?.load;
  if (load === undefined) return undefined;
  // A pod that is being deleted leaves the count of Ready pods here at once, as it does when it closes its port.
  return kind === 'total'
    ? { kind: 'AverageValue', load, pods: kept.length }
    : { kind: 'Value', load, pods: serving.length };
}
