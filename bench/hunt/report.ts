/** What the hunt prints. */
import { formatTable } from '../../src/cli/table.ts';
import { MEASURES, type Measure, type Scores, type Verdict } from './judge.ts';
import type { Cycle } from './run.ts';
import type { Workload } from './workload.ts';

export interface Result {
  readonly index: number;
  readonly workload: Workload;
  readonly ours: Scores;
  readonly theirs: Scores;
  readonly verdict: Verdict;
}

const HEADINGS: Record<Measure, string> = {
  unservedPercent: 'Unserved, %',
  secondsShort: 'Short, s',
  meanPods: 'Pods',
  changes: 'Changes',
};

const rounded = (value: number, digits = 1): string => String(Number(value.toFixed(digits)));

/** Each cell has our score and then the HPA's. A clear loss is marked with ! and a clear gain with +. */
export function resultsTable(results: readonly Result[]): string {
  const rows = results.map(({ index, workload, ours, theirs, verdict: { kind, losses, gains } }) => [
    String(index),
    kind,
    ...MEASURES.map((measure) => {
      const mark = losses.includes(measure) ? ' !' : gains.includes(measure) ? ' +' : '';
      return `${rounded(ours[measure])} / ${rounded(theirs[measure])}${mark}`;
    }),
    summaryOf(workload),
  ]);
  return formatTable([['Index', 'Verdict', ...Object.values(HEADINGS), 'Workload'], ...rows]);
}

export function totalsTable(results: readonly Result[]): string {
  const rows = MEASURES.map((measure) => {
    const count = (side: 'losses' | 'gains'): number =>
      results.filter(({ verdict }) => verdict[side].includes(measure)).length;
    const mean = (side: 'ours' | 'theirs'): string =>
      rounded(results.reduce((sum, result) => sum + result[side][measure], 0) / results.length, 2);
    return [HEADINGS[measure], String(count('losses')), String(count('gains')), mean('ours'), mean('theirs')];
  });
  return formatTable([['Measure', 'Clear losses', 'Clear gains', 'Mean', "The HPA's mean"], ...rows]);
}

function summaryOf({ metrics, shape, need, hpa, rolloutsAtSeconds, restarts, diesOfOverload }: Workload): string {
  const { scaleUp, scaleDown } = hpa.behavior ?? {};
  const traits = {
    'hidden age': metrics.some(({ hidesAge }) => hidesAge),
    rollout: rolloutsAtSeconds.length > 0,
    restarts: restarts.length > 0,
    'dies of overload': diesOfOverload,
    policies: scaleUp?.policies ?? scaleDown?.policies,
    tolerance: scaleUp?.tolerance ?? scaleDown?.tolerance,
    'short window': (scaleDown?.stabilizationWindowSeconds ?? 300) < 300,
  };
  return [
    metrics.map(({ kind }) => kind).join('+'),
    `${shape} to ${rounded(Math.max(...need))}`,
    ...Object.entries(traits).flatMap(([name, holds]) => (holds ? name : [])),
  ].join(', ');
}

export function timeline(workload: Workload, ours: readonly Cycle[], theirs: readonly Cycle[]): string {
  const settings = Object.entries(workload)
    .filter(([key]) => key !== 'need' && key !== 'noisyNeed')
    .map(([key, value]) => `${key}: ${typeof value === 'object' ? JSON.stringify(value) : String(value)}\n`);
  const cells = ({ serving, isRollingOut, from, to, ratios, reason }: Cycle): string[] => [
    from === to ? String(to) : `${from} → ${to}`,
    `${serving}${isRollingOut ? ' rollout' : ''}`,
    ratios.map((ratio) => ratio.toFixed(2)).join(' '),
    reason,
  ];
  const rows = theirs.map((cycle, index) => [
    String(cycle.seconds),
    cycle.need.toFixed(2),
    ...[cycle, ...ours.slice(index, index + 1)].flatMap(cells),
  ]);
  const heading = ['Second', 'Need', 'HPA', 'Serving', 'Ratio', 'Proposes', 'depas', 'Serving', 'Ratio', 'Reason'];
  return `${settings.join('')}\n${formatTable([heading, ...rows])}`;
}
