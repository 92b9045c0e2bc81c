import type { Settings } from '../decision/settings.ts';
import type { ScalerSpec } from './spec.ts';

/** What a decision needs of a spec. Whatever acts on the bounds or the desired load takes them from here. */
export function settingsOf(spec: ScalerSpec): Settings {
  return {
    minReplicas: spec.minReplicas,
    maxReplicas: spec.maxReplicas,
    desiredLoad: spec.desiredLoad,
    correctnessProbability: spec.correctnessProbability,
    band: spec.band,
    draws: spec.draws,
    headroom: spec.headroom,
    budget: spec.budget,
    periodSeconds: spec.periodSeconds,
    warmUpSeconds: spec.warmUpSeconds,
    maxSampleAgeSeconds: spec.maxSampleAgeSeconds,
    fallback: spec.fallback,
    behavior: spec.behavior,
    // An optional field that is left out here would be ignored in silence.
  } satisfies Record<keyof Settings, unknown>;
}
