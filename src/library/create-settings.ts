import { parseSpec } from '../api/parse-spec.ts';
import { settingsAt } from '../api/settings.ts';
import type { Budget, ScalingRules, Settings } from '../decision/settings.ts';

/** An entry of `spec.schedules`. It is written out, because the schema's own type would make consumers load zod's. */
interface ScheduleWindow {
  readonly name: string;
  readonly days?: readonly ('Mon' | 'Tue' | 'Wed' | 'Thu' | 'Fri' | 'Sat' | 'Sun')[];
  readonly start?: string;
  readonly end?: string;
  readonly timeZone?: string;
  readonly from?: string;
  readonly until?: string;
  readonly minReplicas?: number;
  readonly maxReplicas?: number;
}

/** The fields of a DepasScaler's spec that a decision reads. Only `maxReplicas` is required. */
export interface SettingsInput extends Partial<Omit<Settings, 'behavior' | 'budget' | 'fallback'>> {
  readonly maxReplicas: number;
  readonly budget?: Pick<Budget, 'maxUnserved'> & Partial<Budget>;
  readonly fallback?: {
    readonly afterSeconds?: number;
    readonly replicas: number;
    readonly when?: NonNullable<Settings['fallback']>['when'];
  };
  readonly schedules?: readonly ScheduleWindow[];
  readonly behavior?: { readonly scaleUp?: Partial<ScalingRules>; readonly scaleDown?: Partial<ScalingRules> };
}

/** The schema needs a target, and for `minReplicas: 0` a metric that outlives the pods. Here the caller has both. */
const CALLERS_PART = {
  scaleTargetRef: { name: 'caller' },
  metrics: [{ type: 'External', external: { metric: { name: 'caller' }, capacity: '1' } }],
};

/**
 * Fills in the resource's defaults, and applies its rules. With `schedules`, the settings are those of `nowMs`, so
 * make them anew for each cycle.
 * @throws RangeError that names each wrong field.
 */
export function createSettings(input: SettingsInput, nowMs = NaN): Settings {
  const parsed = parseSpec({ ...CALLERS_PART, ...input }, 'refuse');
  if (parsed.kind === 'invalid') throw new RangeError(parsed.message);
  if (parsed.spec.schedules && Number.isNaN(new Date(nowMs).getTime())) {
    throw new RangeError('with schedules, give the time in milliseconds as the second argument');
  }
  return settingsAt(parsed.spec, nowMs);
}
