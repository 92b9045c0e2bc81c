import type { ScalerSpecInput } from '../../api/spec.ts';
import { parseQuantity } from '../../kube/quantity.ts';
import type { HpaRules, HpaSpec } from './schema.ts';

const DEFAULT_TOLERANCE = 0.1;
/** δ lies strictly between 0 and the desired load. */
const LEAST_TOLERANCE = 0.001;
const MOST_TOLERANCE = 0.999;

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

function rulesOf({ stabilizationWindowSeconds, selectPolicy, policies }: HpaRules): Omit<HpaRules, 'tolerance'> {
  return { stabilizationWindowSeconds, selectPolicy, policies };
}

/**
 * The band is as wide above as below, so the tighter tolerance decides. A tight one caps the tuned δ. A loose one
 * was chosen to ride out noise, which a narrower δ would undo, so it fixes δ.
 */
export function convertTolerance(
  behavior: HpaSpec['behavior'],
  desiredLoad: number,
  notes: string[],
): ScalerSpecInput['band'] {
  const toleranceOf = (rules?: HpaRules): number =>
    parseQuantity(rules?.tolerance ?? DEFAULT_TOLERANCE) ?? DEFAULT_TOLERANCE;
  const up = toleranceOf(behavior?.scaleUp);
  const down = toleranceOf(behavior?.scaleDown);
  const tolerance = Math.min(Math.max(Math.min(up, down), LEAST_TOLERANCE), MOST_TOLERANCE);
  if (up !== tolerance || down !== tolerance) {
    notes.push(
      `The tolerances, ${up} up and ${down} down, became ${tolerance} both ways: ` +
        'the band is symmetric, and its half-width is above 0 and under desiredLoad.',
    );
  }
  if (tolerance === DEFAULT_TOLERANCE) return undefined;
  // Twelve digits drop the binary noise of the product.
  const delta = Number((tolerance * desiredLoad).toPrecision(12));
  return tolerance < DEFAULT_TOLERANCE ? { maxDelta: delta } : { delta };
}
