import type { RatePolicy, ScalingRules, Settings } from '../../decision/settings.ts';

export const HPA_TOLERANCE = 0.1;

export interface HpaSettings {
  readonly desiredLoad: number;
  readonly minReplicas: number;
  readonly maxReplicas: number;
  /** For a `Utilization` target the controller cuts the load to a whole percentage. */
  readonly targetType: 'Utilization' | 'AverageValue';
  readonly tolerance: { readonly up: number; readonly down: number };
  /** An HPA without one follows other rules than an HPA with an empty one. */
  readonly behavior?: HpaBehavior;
}

export type HpaBehavior = Readonly<Record<'scaleUp' | 'scaleDown', Required<Omit<ScalingRules, 'tolerance'>>>>;

const DOUBLING: RatePolicy = { type: 'Percent', value: 100, periodSeconds: 15 };

/** What the API server and the controller fill into a `behavior`. */
export const DEFAULT_HPA_BEHAVIOR: HpaBehavior = {
  scaleUp: {
    stabilizationWindowSeconds: 0,
    selectPolicy: 'Max',
    policies: [{ type: 'Pods', value: 4, periodSeconds: 15 }, DOUBLING],
  },
  scaleDown: { stabilizationWindowSeconds: 300, selectPolicy: 'Max', policies: [DOUBLING] },
};

/** An HPA with the same target and bounds as a scaler, and its own defaults for the rest. */
export function defaultHpa({ desiredLoad, minReplicas, maxReplicas }: Settings): HpaSettings {
  return {
    desiredLoad,
    minReplicas: Math.max(1, minReplicas),
    maxReplicas,
    targetType: 'AverageValue',
    tolerance: { up: HPA_TOLERANCE, down: HPA_TOLERANCE },
  };
}

export function withScaleDownWindow(settings: HpaSettings, stabilizationWindowSeconds: number): HpaSettings {
  const { scaleUp, scaleDown } = settings.behavior ?? DEFAULT_HPA_BEHAVIOR;
  return { ...settings, behavior: { scaleUp, scaleDown: { ...scaleDown, stabilizationWindowSeconds } } };
}
