import { chernoffMinEpsilon } from '../../tuner/chernoff-min-delta.ts';
import { isInBand } from '../../tuner/correctness.ts';
import type { Settings } from '../settings.ts';

/** The HPA's tolerance. By default the band is never looser. */
const DEFAULT_MAX_EPSILON = 0.1;

export interface Band {
  /** δ, the half-width in force, in units of load. */
  readonly delta: number;
  /** ε = δ/L0. */
  readonly epsilon: number;
  readonly source: 'Chernoff' | 'MaxDelta' | 'MinDelta' | 'Fixed' | 'Budget';
  /** What the tuner found. Absent for a fleet that is too small to have a solution. */
  readonly chernoffDelta?: number;
  /** What takes the place of ε on one side, where the spec gives that direction a tolerance. */
  readonly tolerance?: { readonly up?: number; readonly down?: number };
}

export type Side = 'below' | 'inside' | 'above';

type BandSettings = Pick<Settings, 'band' | 'desiredLoad' | 'correctnessProbability' | 'draws'>;

/** The Chernoff min δ for this many replicas, kept within the settings' limits. */
export function bandFor(settings: BandSettings, replicas: number): Band {
  const { band, desiredLoad } = settings;
  const tuned = replicas > 0 ? chernoffMinEpsilon(replicas, settings.correctnessProbability) : undefined;
  const chernoffDelta = tuned === undefined ? undefined : tuned * desiredLoad;
  const from = (source: Band['source'], delta: number): Band => ({
    delta,
    epsilon: delta / desiredLoad,
    source,
    chernoffDelta,
  });

  if (band.delta !== undefined) return from('Fixed', band.delta);
  const maxDelta = band.maxDelta ?? DEFAULT_MAX_EPSILON * desiredLoad;
  // Independent coins keep their guarantee only in the tuner's band, so only an explicit cap narrows it.
  const uncapped = settings.draws === 'Independent' && band.maxDelta === undefined;
  const capped =
    chernoffDelta !== undefined && (uncapped || chernoffDelta <= maxDelta)
      ? from('Chernoff', chernoffDelta)
      : from('MaxDelta', maxDelta);
  return band.minDelta !== undefined && capped.delta < band.minDelta ? from('MinDelta', band.minDelta) : capped;
}

/** The band that a budget asks for, unless the user has bounded it, or independent coins need the tuner's. */
export function budgetBand({ band, draws, desiredLoad }: BandSettings, usual: Band, epsilon: number): Band {
  if (band.delta !== undefined || draws === 'Independent') return usual;
  const asked = epsilon * desiredLoad;
  const delta = Math.max(band.minDelta ?? 0, Math.min(band.maxDelta ?? Infinity, asked));
  const source = delta === asked ? 'Budget' : delta > asked ? 'MinDelta' : 'MaxDelta';
  return { delta, epsilon: delta / desiredLoad, source };
}

export function withTolerance(band: Band, { scaleUp, scaleDown }: Settings['behavior']): Band {
  const tolerance = { up: scaleUp.tolerance, down: scaleDown.tolerance };
  return (tolerance.up ?? tolerance.down) === undefined ? band : { ...band, tolerance };
}

/** Where the load of a fleet lies, if it needs this many pods. As in the HPA, a tolerance includes its edge. */
export function sideOf({ epsilon, tolerance }: Band, pods: number, replicas: number): Side {
  const ratio = pods / replicas;
  const stated = ratio > 1 ? tolerance?.up : tolerance?.down;
  if (stated === undefined ? isInBand(ratio, epsilon) : Math.abs(ratio - 1) <= stated + 1e-9) return 'inside';
  return pods > replicas ? 'above' : 'below';
}

/** The ε that draws aim at. A tolerance can narrow it, but a wide one is no reason to miss the need. */
export function aimOf({ epsilon, tolerance }: Band): number {
  return Math.min(epsilon, tolerance?.up ?? Infinity, tolerance?.down ?? Infinity);
}
