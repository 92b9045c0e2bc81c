/** The Prometheus series of each scaler. A value that is not known has no series. */
import type { ScalerSpec } from '../../api/spec.ts';
import { conditionOf, type ScalerStatus } from '../../api/status.ts';

export interface ScalerTally {
  readonly namespace: string;
  readonly name: string;
  cycles: number;
  scaleUps: number;
  scaleDowns: number;
  latenessMs: number;
  /** The spec of the last cycle that came to a decision. */
  spec?: ScalerSpec;
}

export interface Tracked {
  readonly status: ScalerStatus;
  readonly tally: ScalerTally;
}

export interface Point {
  readonly labels: Record<string, string>;
  readonly value: number;
}

export interface Series {
  readonly name: string;
  readonly help: string;
  readonly points: (scaler: Tracked) => Point[];
}

function point({ namespace, name }: ScalerTally, value: number, extra?: Point['labels']): Point {
  return { labels: { namespace, name, ...extra }, value };
}

function series(name: string, help: string, valueOf: (scaler: Tracked) => number | undefined): Series {
  const points = (scaler: Tracked): Point[] => {
    const value = valueOf(scaler);
    return value === undefined ? [] : [point(scaler.tally, value)];
  };
  return { name: `depas_scaler_${name}`, help, points };
}

function bandEdge(sign: 1 | -1): (scaler: Tracked) => number | undefined {
  return ({ status: { delta }, tally: { spec } }) =>
    spec && delta && Number((spec.desiredLoad + sign * delta).toFixed(9));
}

export const SCALER_SERIES: readonly Series[] = [
  series('load', 'The load of the governing metric.', ({ status }) => status.load),
  series('band_lower', 'The desired load less delta.', bandEdge(-1)),
  series('band_upper', 'The desired load plus delta.', bandEdge(1)),
  series('delta', "The band's half-width.", ({ status }) => status.delta),
  series('current_replicas', 'The count when the last cycle began.', ({ status }) => status.currentReplicas),
  series('proposed_replicas', 'The count that it wanted, before limits.', ({ status }) => status.proposedReplicas),
  series(
    'desired_replicas',
    'The count that it set, or would have in a dry run.',
    ({ status }) => status.desiredReplicas,
  ),
  series('max_replicas', "The spec's maxReplicas.", ({ tally }) => tally.spec?.maxReplicas),
  series(
    'correctness_probability',
    'The exact probability that the last recorded draws land in the band.',
    ({ status }) => status.decisions?.[0]?.correctnessProbability,
  ),
  series('cycle_lateness_seconds', 'How long after its time the last cycle started.', ({ tally }) =>
    tally.cycles > 0 ? Math.round(tally.latenessMs) / 1000 : undefined,
  ),
  series('cycles_total', 'Cycles run.', ({ tally }) => tally.cycles),
  {
    name: 'depas_scaler_decisions_total',
    help: 'Decisions that changed the count.',
    points: ({ tally }) => [
      point(tally, tally.scaleUps, { direction: 'up' }),
      point(tally, tally.scaleDowns, { direction: 'down' }),
    ],
  },
  series('ready', '1 while the Ready condition is true.', ({ status }) => {
    const ready = conditionOf(status, 'Ready');
    return ready && Number(ready.status === 'True');
  }),
];
