import type { HpaSpec } from '../../convert/hpa/schema.ts';
import { parseQuantity } from '../../kube/quantity.ts';
import { DEFAULT_HPA_BEHAVIOR, HPA_TOLERANCE, type HpaBehavior, type HpaSettings } from './settings.ts';

/** The caller gives the target as a load, since that depends on what a pod's capacity is. */
export function hpaSettingsOf(
  { minReplicas, maxReplicas, behavior }: HpaSpec,
  target: Pick<HpaSettings, 'desiredLoad' | 'targetType'>,
): HpaSettings {
  const toleranceOf = (direction: keyof HpaBehavior): number =>
    parseQuantity(behavior?.[direction]?.tolerance ?? HPA_TOLERANCE) ?? HPA_TOLERANCE;
  const rulesOf = (direction: keyof HpaBehavior): HpaBehavior[typeof direction] => {
    const [written, defaults] = [behavior?.[direction], DEFAULT_HPA_BEHAVIOR[direction]];
    return {
      stabilizationWindowSeconds: written?.stabilizationWindowSeconds ?? defaults.stabilizationWindowSeconds,
      selectPolicy: written?.selectPolicy ?? defaults.selectPolicy,
      policies: written?.policies ?? defaults.policies,
    };
  };
  return {
    ...target,
    minReplicas,
    maxReplicas,
    tolerance: { up: toleranceOf('scaleUp'), down: toleranceOf('scaleDown') },
    behavior: behavior && { scaleUp: rulesOf('scaleUp'), scaleDown: rulesOf('scaleDown') },
  };
}
