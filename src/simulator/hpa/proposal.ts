/** The count that the HPA's replica calculator proposes from one metric. */
import type { MetricSamples } from '../../decision/samples.ts';
import type { View } from '../policy.ts';
import type { HpaSettings } from './settings.ts';

/** Undefined where no pod has a sample, which fails the pass. */
export function propose(settings: HpaSettings, view: View): number | undefined {
  const { metric, replicas } = view;
  if (metric.kind === 'perPod') return proposeFromPods(settings, view, metric);
  const asked = metric.sample.load / settings.desiredLoad;
  return replicas > 0 && isTolerated(settings, asked / replicas) ? replicas : roundUp(asked);
}

function proposeFromPods(
  settings: HpaSettings,
  { pods, replicas }: View,
  { samples, isCpu }: Extract<MetricSamples, { kind: 'perPod' }>,
): number | undefined {
  let counted = 0;
  let work = 0;
  for (let index = 0; index < samples.length; index++) {
    const sample = samples[index];
    // The CPU of a pod that became Ready during the window is set aside.
    if (sample === undefined || (isCpu && sample.timeMs - sample.windowMs < (pods[index]?.sinceMs ?? 0))) continue;
    counted++;
    work += sample.load;
  }
  if (counted === 0) return undefined;

  const ratio = usageRatio(settings, work, counted);
  // For growing, a pod that was not counted is idle. For shrinking it is left out, unless it serves and only lacks
  // its first sample of a metric other than CPU: then it is taken to be at the target.
  const assumed = ratio > 1 ? replicas - counted : isCpu ? 0 : pods.length - counted;
  const assumedWork = ratio > 1 ? 0 : assumed * settings.desiredLoad;
  const cautious = usageRatio(settings, work + assumedWork, counted + assumed);
  const holds = isTolerated(settings, cautious) || cautious > 1 !== ratio > 1;
  return holds ? replicas : roundUp(cautious * (counted + assumed));
}

function usageRatio({ targetType, desiredLoad }: HpaSettings, work: number, pods: number): number {
  if (targetType === 'AverageValue') return work / pods / desiredLoad;
  return Math.floor((100 * work) / pods + ROUNDING_ERROR) / Math.round(100 * desiredLoad);
}

function isTolerated({ tolerance }: HpaSettings, ratio: number): boolean {
  return 1 - tolerance.down <= ratio && ratio <= 1 + tolerance.up;
}

/** The controller adds whole milli-units, so the error of our sums must not cost it a pod or a percent. */
const ROUNDING_ERROR = 1e-9;

function roundUp(pods: number): number {
  return Math.max(0, Math.ceil(pods - ROUNDING_ERROR));
}
