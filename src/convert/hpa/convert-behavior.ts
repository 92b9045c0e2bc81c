import type { ScalerSpecInput } from '../../api/spec.ts';
import { asQuantity } from './convert-metric.ts';
import type { HpaRules, HpaSpec } from './schema.ts';

/** What the API server fills in once an HPA has any `behavior`. Its default for shrinking, 100%, limits nothing. */
const DEFAULT_GROWTH: HpaRules['policies'] = [
  { type: 'Pods', value: 4, periodSeconds: 15 },
  { type: 'Percent', value: 100, periodSeconds: 15 },
];

export function convertBehavior(behavior: HpaSpec['behavior'], notes: string[]): ScalerSpecInput['behavior'] {
  if (behavior === undefined) {
    notes.push(
      'An HPA without behavior at most doubles the fleet in a pass, or grows it to 4. The DepasScaler goes to the ' +
        'needed count at once: add behavior.scaleUp.policies to limit that.',
    );
    return undefined;
  }
  const { scaleUp, scaleDown } = behavior;
  const defaultGrowth = scaleUp?.selectPolicy === 'Disabled' ? undefined : DEFAULT_GROWTH;
  return {
    scaleUp: rulesOf({ ...scaleUp, policies: scaleUp?.policies ?? defaultGrowth }),
    scaleDown: scaleDown && rulesOf(scaleDown),
  };
}

function rulesOf({ stabilizationWindowSeconds, tolerance, selectPolicy, policies }: HpaRules): HpaRules {
  return { stabilizationWindowSeconds, tolerance: tolerance && asQuantity(tolerance), selectPolicy, policies };
}
