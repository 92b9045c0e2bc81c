import UPlot from 'uplot';
import { formatCount, formatShare } from '../simulation-numbers.ts';
import type { PolicyData, SimulationData } from '../simulation-page.ts';
import { drawChart, shadeOf, type ChartData, type ChartSpec, type Colour } from './chart.ts';
import { byId, pageData } from './dom.ts';
import './simulation.css';

const COLOURS: Record<PolicyData['name'], Colour> = { depas: 'blue', paper: 'green', hpa: 'orange', peers: 'purple' };
/** A logarithmic axis has no zero. */
const LEAST_SHARE = 1e-6;

const { startSeconds, intervalSeconds, unit, policies } = pageData() as SimulationData;
const times = policies[0]?.replicas.map((_, index) => startSeconds + index * intervalSeconds) ?? [];
const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });
const formatAmount = (value: number): string => compact.format(value);

/** For each least spacing of ticks, in seconds: a tick's label, and the label where the year, month or day changes. */
const DATED = '\n{D} {MMM}';
const TIME_TICKS = [
  [28 * 86_400, '{MMM}', '\n{YYYY}', null, null, null, null, null, 1],
  [86_400, '{D} {MMM}', '\n{YYYY}', null, null, null, null, null, 1],
  [60, '{HH}:{mm}', DATED, null, DATED, null, null, null, 1],
  [0.001, '{HH}:{mm}:{ss}', DATED, null, DATED, null, null, null, 1],
];

/** uPlot's own 1/2 is two different days to two readers. */
function plainTimes(_: UPlot, { axes, series: [time] }: UPlot.Options): void {
  if (axes?.[0] !== undefined) Object.assign(axes[0], { values: TIME_TICKS, space: 70 });
  if (time !== undefined) time.value = '{YYYY}-{MM}-{DD} {HH}:{mm}:{ss}';
}

function drawOverTime(id: string, spec: Omit<ChartSpec, 'x'>, columns: readonly (number | null)[][]): UPlot {
  const x = { label: 'Time (UTC)', scale: 'time' } as const;
  const options = { ...spec.options, plugins: [{ opts: plainTimes, hooks: {} }] };
  const whole = { x, syncKey: 'time', heightPx: 250, ...spec, options };
  return drawChart(byId(id, HTMLDivElement), whole, [times, ...columns]);
}

function drawPolicy({ name, demand, capacity, load, bandLow, bandHigh }: PolicyData): UPlot[] {
  const colour = COLOURS[name];
  const againstCapacity: Omit<ChartSpec, 'x'> = {
    y: { label: unit === '' ? 'Demand' : unit, format: formatAmount, range: [0, null] },
    lines: [
      { label: 'Demand', colour: 'grey', width: 1 },
      { label: 'Capacity of the serving pods', colour, stepped: true },
    ],
  };
  const withinBand: Omit<ChartSpec, 'x'> = {
    y: { label: 'Load', format: formatShare },
    lines: [
      { label: 'Top of the band', colour: 'grey', width: 1, stepped: true },
      { label: 'Bottom of the band', colour: 'grey', width: 1, stepped: true },
      { label: 'Load of the serving pods', colour, width: 1 },
    ],
    options: { bands: [{ series: [1, 2], fill: () => shadeOf('rule') }] },
  };
  return [
    drawOverTime('capacity', againstCapacity, [demand, capacity]),
    drawOverTime('load', withinBand, [bandHigh, bandLow, load]),
  ];
}

function drawReplicas(): UPlot {
  // The last line is drawn on top.
  const ordered = policies.toReversed();
  const lines = ordered.map(({ name, label }) => ({ label, colour: COLOURS[name], stepped: true, width: 1 }));
  const columns = ordered.map(({ replicas }) => replicas);
  return drawOverTime('replicas', { y: { label: 'Replicas', format: formatCount, range: [0, null] }, lines }, columns);
}

function decades(_chart: UPlot, _axis: number, min: number, max: number): number[] {
  return [1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1].filter((share) => share > 0.99 * min && share < 1.01 * max);
}

function drawCost(): void {
  const tables = policies.map(({ sweep }): ChartData => {
    const all = sweep.toSorted((a, b) => a.podHours - b.podHours);
    // Once nothing is unserved, dearer points would only squeeze the rest of the chart.
    const points = all.slice(0, all.findLastIndex(({ unservedShare }) => unservedShare > LEAST_SHARE) + 2);
    return [points.map(({ podHours }) => podHours), points.map((point) => Math.max(LEAST_SHARE, point.unservedShare))];
  });
  const formatUnserved = (share?: number): string =>
    share === undefined ? '–' : `${share > LEAST_SHARE * 1.001 ? '' : '≤'}${formatShare(share)}`;
  const adjust = (_: UPlot, options: UPlot.Options): void => {
    for (const series of options.series.slice(1)) series.points = { show: true, size: 7 };
    const y = options.axes?.[1];
    // Rules only where there is a label, and room for the longest.
    if (y !== undefined) Object.assign(y, { size: 72, splits: decades });
  };
  const spec: ChartSpec = {
    x: { label: 'Pod-hours', format: formatAmount },
    y: { label: 'Unserved demand', format: formatUnserved, scale: 'log' },
    lines: policies.map(({ name, label }) => ({ label, colour: COLOURS[name] })),
    options: { plugins: [{ opts: adjust, hooks: {} }] },
  };
  drawChart(byId('cost', HTMLDivElement), spec, UPlot.join(tables));
}

const replicasChart = drawReplicas();
let policyCharts: UPlot[] = [];

function show(policy: PolicyData): void {
  for (const chart of policyCharts) chart.destroy();
  policyCharts = drawPolicy(policy);
  // The replicas chart stays, and so remembers the zoom.
  const { min, max } = replicasChart.scales.x ?? {};
  if (typeof min !== 'number' || typeof max !== 'number') return;
  for (const chart of policyCharts) chart.setScale('x', { min, max });
}

byId('policy', HTMLParagraphElement)
  .querySelectorAll('input')
  .forEach((input, index) => {
    const policy = policies[index];
    if (policy === undefined) return;
    input.addEventListener('change', () => show(policy));
    input.checked = index === 0;
    if (input.checked) show(policy);
  });
drawCost();
