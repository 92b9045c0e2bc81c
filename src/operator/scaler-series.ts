/** The Prometheus series of each scaler. A value that is not known has no series. */
import { conditionOf } from '../api/status.ts';
import { edgesOf } from '../controller/report/wording.ts';
import type { ScalerState } from '../controller/state/scaler-state.ts';
import type { Settings } from '../decision/settings.ts';

export interface ScalerTally {
  scaleUps: number;
  scaleDowns: number;
  latenessMs?: number;
  /** Those of the last cycle that came to a decision. */
  settings?: Settings;
}

interface Tracked {
  readonly state: ScalerState;
  readonly tally: ScalerTally;
}

type ValueOf = (scaler: Tracked) => number | undefined;

interface Series {
  readonly name: string;
  readonly help: string;
  /** By the text that follows the scaler's own labels. */
  readonly values: Readonly<Record<string, ValueOf>>;
}

/** Few enough that a piece of text is garbage before the collector promotes it. */
const SCALERS_PER_PIECE = 500;

function series(name: string, help: string, valueOf: ValueOf): Series {
  return { name: `depas_scaler_${name}`, help, values: { '': valueOf } };
}

function bandEdge(side: 0 | 1): ValueOf {
  return ({
    state: {
      status: { delta, tolerance },
    },
    tally: { settings },
  }) => settings && delta && Math.round(edgesOf(settings.desiredLoad, { delta, tolerance })[side] * 1e9) / 1e9;
}

const SCALER_SERIES: readonly Series[] = [
  series('load', 'The load of the governing metric.', ({ state }) => state.status.load),
  series('band_lower', 'The lowest load at which the count stays.', bandEdge(0)),
  series('band_upper', 'The highest load at which the count stays.', bandEdge(1)),
  series('delta', "The band's half-width.", ({ state }) => state.status.delta),
  series('current_replicas', 'The count when the last cycle began.', ({ state }) => state.status.currentReplicas),
  series('proposed_replicas', 'The count that it wanted, before limits.', ({ state }) => state.status.proposedReplicas),
  series(
    'desired_replicas',
    'The count that it set, or would have in a dry run.',
    ({ state }) => state.status.desiredReplicas,
  ),
  series('max_replicas', 'The maxReplicas in force.', ({ tally }) => tally.settings?.maxReplicas),
  series('desired_load', "A budget's target in force.", ({ state }) => state.status.budget?.desiredLoad),
  series('spare_pods', "The pods of a budget's margin.", ({ state }) => state.status.budget?.sparePods),
  series(
    'unserved_ratio',
    "The share of the work above a budget's maxLoad, in about the last week.",
    ({ state }) => state.status.budget?.unservedShare,
  ),
  series('max_unserved_ratio', "The budget's maxUnserved.", ({ tally }) => tally.settings?.budget?.maxUnserved),
  series(
    'correctness_probability',
    'The exact probability that the last recorded draws land in the band.',
    ({ state }) => state.status.decisions?.[0]?.correctnessProbability,
  ),
  series(
    'cycle_lateness_seconds',
    'How long after its time the last cycle started.',
    ({ tally }) => tally.latenessMs && Math.round(tally.latenessMs) / 1000,
  ),
  series('cycles_total', 'Cycles run.', ({ state }) => state.cycles),
  {
    name: 'depas_scaler_decisions_total',
    help: 'Decisions that changed the count.',
    values: { ',direction="up"': ({ tally }) => tally.scaleUps, ',direction="down"': ({ tally }) => tally.scaleDowns },
  },
  series('ready', '1 while the Ready condition is true.', ({ state }) => {
    const ready = conditionOf(state.status, 'Ready');
    return ready && Number(ready.status === 'True');
  }),
];

/**
 * Prometheus' text format. Through prom-client a scrape cost more than the scalers' cycles did. Nothing needs
 * escaping: the API server allows only DNS names for a namespace and a custom resource, and every value is finite.
 */
export function* renderScalers(scalers: readonly Tracked[]): Generator<string> {
  for (const series of SCALER_SERIES) {
    const { name, help } = series;
    yield `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n`;
    for (let first = 0; first < scalers.length; first += SCALERS_PER_PIECE) {
      yield linesOf(series, scalers.slice(first, first + SCALERS_PER_PIECE));
    }
  }
}

function linesOf({ name, values }: Series, scalers: readonly Tracked[]): string {
  let lines = '';
  for (const [labels, valueOf] of Object.entries(values)) {
    for (const scaler of scalers) {
      const { state } = scaler;
      const value = valueOf(scaler);
      if (value !== undefined)
        lines += `${name}{namespace="${state.namespace}",name="${state.name}"${labels}} ${value}\n`;
    }
  }
  return lines;
}
