import type { Settings } from '../decision/settings.ts';
import { isPerPod } from './metric-spec.ts';
import { openWindowsAt } from './schedule/open-windows.ts';
import type { WindowSpec } from './schedule/window-spec.ts';
import type { ScalerSpec } from './spec.ts';

/** What a decision needs of a spec at one time. Whatever acts on the bounds or the desired load takes them from here. */
export function settingsAt(spec: ScalerSpec, nowMs: number): Settings {
  const { minReplicas, maxReplicas } = boundsOf(spec, openWindowsAt(spec.schedules, nowMs).open);
  return {
    minReplicas,
    maxReplicas,
    // Where the scaler never reaches 0 itself, a 0 is always someone's way to switch the target off.
    adoptZero: spec.adoptZero && [spec, ...(spec.schedules ?? [])].some(reachesZero),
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

type Bounds = Pick<Settings, 'minReplicas' | 'maxReplicas'>;

/** What a window sets beats what the spec does. Among windows the highest wins, and a minimum beats a maximum. */
export function boundsOf(spec: ScalerSpec, open: readonly WindowSpec[]): Bounds {
  const highest = (bound: keyof Bounds): number | undefined => {
    const values = open.flatMap((window) => window[bound] ?? []);
    return values.length > 0 ? Math.max(...values) : undefined;
  };
  const least = highest('minReplicas');
  const maxReplicas = Math.max(highest('maxReplicas') ?? spec.maxReplicas, least ?? 0);
  // Windows that overlap can allow a sleep that no metric could end.
  const floor = spec.metrics.every(isPerPod) ? 1 : 0;
  return { minReplicas: Math.min(maxReplicas, Math.max(least ?? spec.minReplicas, floor)), maxReplicas };
}

function reachesZero({ minReplicas, maxReplicas }: Partial<Bounds>): boolean {
  return minReplicas === 0 || maxReplicas === 0;
}
