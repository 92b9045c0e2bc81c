/** What may stand against a wish. rules.ts says which apply, and in what order. */
import { predatesShrink, side, type Cycle, type Move } from './cycle.ts';
import { vetoOf } from './evidence/evidence.ts';
import type { Hold, HoldReason } from './hold.ts';
import { governing, isBusy, shrinkDoubtOf } from './needs.ts';

export type Guard = (cycle: Cycle, wish: Move) => Hold | undefined;

function holdIf(objects: boolean, reason: HoldReason): Hold | undefined {
  return objects ? { reason } : undefined;
}

export const wakeWindow: Guard = (_, { pods }) => holdIf(pods === 0, 'ScaleUpStabilized');

export const growthVetoed: Guard = (_, { need }) => vetoOf(need.evidence, 'growth');

export const riseInDoubt: Guard = (cycle, { need }) =>
  side(cycle, need, need.low) === 'above'
    ? undefined
    : { reason: 'DoubtfulSamples', doubt: need.evidence.work.lowDoubt };

export const scaleUpWindow: Guard = (cycle, { need, pods }) =>
  holdIf(side(cycle, need, pods) !== 'above', 'ScaleUpStabilized');

export const shrinkVetoed: Guard = ({ seen }) => seen.metrics.map((each) => vetoOf(each, 'shrink')).find(Boolean);

export const fallInDoubt: Guard = (cycle) => {
  const need = governing(
    cycle.needs.filter((each) => side(cycle, each, each.high) !== 'below'),
    'high',
  );
  return need && { reason: 'DoubtfulSamples', doubt: shrinkDoubtOf(need) };
};

export const metricFailed: Guard = ({ seen }) => holdIf(seen.failedMetrics > 0, 'MetricFailed');

export const unsafeRemovalOrder: Guard = ({ seen }) => holdIf(seen.unsafeRemovalOrder, 'UnsafeRemovalOrder');

export const servingPodsBusy: Guard = ({ needs }) => {
  const busy = needs.find(isBusy);
  return busy && { reason: busy.evidence.serving.pods > 0 ? 'ServingPodsBusy' : 'NoPodServing' };
};

export const samplesPredateShrink: Guard = (cycle, { kind }) =>
  holdIf(predatesShrink(cycle) && (kind === 'Sleep' || cycle.past.settledPods === undefined), 'SamplesPredateShrink');

export const scaleDownWindow: Guard = (cycle, { need, pods }) =>
  holdIf(side(cycle, need, pods) !== 'below', 'ScaleDownStabilized');
