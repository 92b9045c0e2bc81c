/** Everything that a decision needs from a DepasScaler's spec, with the defaults filled in. */
export interface Settings {
  readonly minReplicas: number;
  readonly maxReplicas: number;
  /** Whether any count of zero may be raised, and not only the scaler's own. */
  readonly adoptZero?: boolean;
  /** L0. */
  readonly desiredLoad: number;
  /** P0. */
  readonly correctnessProbability: number;
  readonly band: { readonly delta?: number; readonly minDelta?: number; readonly maxDelta?: number };
  readonly draws: 'Auto' | 'Independent' | 'Coordinated';
  readonly headroom?: 'None' | 'Auto';
  readonly budget?: Budget;
  readonly periodSeconds: number;
  readonly warmUpSeconds: number;
  readonly maxSampleAgeSeconds: number;
  readonly fallback?: {
    readonly afterSeconds: number;
    readonly replicas: number;
    readonly when?: 'AllMetricsFail' | 'AnyMetricFails';
  };
  readonly behavior: { readonly scaleUp: ScalingRules; readonly scaleDown: ScalingRules };
}

export interface Budget {
  /** The share of the work that may arrive above `maxLoad`. */
  readonly maxUnserved: number;
  readonly maxLoad: number;
  /** By default it is measured from the pods. */
  readonly startupSeconds?: number;
}

export type BudgetSettings = Settings & { readonly budget: Budget };

export interface ScalingRules {
  readonly stabilizationWindowSeconds: number;
  /** This side's half-width of the band, as a share of the desired load. */
  readonly tolerance?: number;
  readonly selectPolicy: 'Max' | 'Min' | 'Disabled';
  readonly policies?: readonly RatePolicy[];
}

export interface RatePolicy {
  readonly type: 'Pods' | 'Percent';
  readonly value: number;
  readonly periodSeconds: number;
}
