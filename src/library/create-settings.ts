import { parseSpec } from '../api/parse-spec.ts';
import { settingsOf } from '../api/settings.ts';
import type { Budget, ScalingRules, Settings } from '../decision/settings.ts';

/** The fields of a DepasScaler's spec that a decision reads. Only `maxReplicas` is required. */
export interface SettingsInput extends Partial<Omit<Settings, 'behavior' | 'budget' | 'fallback'>> {
  readonly maxReplicas: number;
  readonly budget?: Pick<Budget, 'maxUnserved'> & Partial<Budget>;
  readonly fallback?: { readonly afterSeconds?: number; readonly replicas: number };
  readonly behavior?: { readonly scaleUp?: Partial<ScalingRules>; readonly scaleDown?: Partial<ScalingRules> };
}

/** The schema needs a target, and for `minReplicas: 0` a metric that outlives the pods. Here the caller has both. */
const CALLERS_PART = {
  scaleTargetRef: { name: 'caller' },
  metrics: [{ type: 'External', external: { metric: { name: 'caller' }, capacity: '1' } }],
};

/**
 * Fills in the resource's defaults, and applies its rules.
 * @throws RangeError that names each wrong field.
 */
export function createSettings(input: SettingsInput): Settings {
  const parsed = parseSpec({ ...CALLERS_PART, ...input }, 'refuse');
  if (parsed.kind === 'invalid') throw new RangeError(parsed.message);
  return settingsOf(parsed.spec);
}
