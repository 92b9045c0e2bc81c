import type { Settings } from '../../decision/settings.ts';
import { TunerInputError } from '../../tuner/checks.ts';
import {
  checkChoice,
  correctnessCurves,
  manifestOf,
  minDeltaFigure,
  minNFigure,
  summaryOf,
  type Choice,
} from '../explore-model.ts';
import { drawChart, type Axis, type ChartSpec } from './chart.ts';
import { byId } from './dom.ts';
import { connectControls, labelOf, readChoice } from './explore-controls.ts';
import { figureIn } from './explore-figure.ts';
import './explore.css';

const short = (value: number): string => String(Number(value.toPrecision(4)));
const percent = (fraction: number): string => `${Number((fraction * 100).toFixed(5))}%`;

const deltaAxis: Axis = { label: 'δ', format: short };
const replicasAxis: Axis = { label: 'Replicas', format: String };
const showMinN = figureIn(byId('min-n', HTMLElement), deltaAxis, { ...replicasAxis, range: [0, null] });
const showMinDelta = figureIn(byId('min-delta', HTMLElement), replicasAxis, { ...deltaAxis, range: [0, null] });
const correctness: ChartSpec = {
  x: { label: 'Load', format: percent },
  y: { label: 'Correct cycles', format: percent, range: [0, 1.05] },
  lines: [
    { label: 'P0', colour: 'grey', dashed: true, width: 1 },
    { label: 'Auto', colour: 'blue', width: 3 },
    { label: 'Independent', colour: 'orange', width: 1.5 },
  ],
  syncKey: 'load',
};
const closeUp: ChartSpec = {
  ...correctness,
  // Ticks such as 99.9999% need the label's room.
  y: { ...correctness.y, label: '' },
  heightPx: 190,
  options: { scales: { x: { time: false }, y: { range: ({ data }) => rangeAround(data[1]?.[0] ?? 0) } } },
};
const correctnessCharts = [
  drawChart(byId('correctness', HTMLElement), correctness, [[], [], [], []]),
  drawChart(byId('close-up', HTMLElement), closeUp, [[], [], [], []]),
];
const drawsSelect = byId('draws', HTMLSelectElement);
let shown: Choice | undefined;

function rangeAround(probability: number): [number, number] {
  const miss = 1 - probability;
  return [Math.max(0, probability - miss / 2), 1 + miss / 10];
}

function show(choice: Choice): void {
  const { loads, auto, independent } = correctnessCurves(choice);
  const target = loads.map(() => choice.probability);
  for (const chart of correctnessCharts) chart.setData([loads, target, auto, independent]);
  byId('summary', HTMLElement).textContent = summaryOf(choice);
  byId('manifest', HTMLElement).textContent = manifestOf(choice, drawsSelect.value as Settings['draws']);
  if (choice.desiredLoad !== shown?.desiredLoad || choice.probability !== shown.probability) {
    showMinN(minNFigure(choice));
    showMinDelta(minDeltaFigure(choice));
  }
  shown = choice;
}

function problemWith(choice: Choice): string | undefined {
  const empty = Object.entries(choice).find(([, value]) => Number.isNaN(value));
  if (empty !== undefined) return `${labelOf(empty[0])}, needs a number.`;
  try {
    checkChoice(choice);
    return undefined;
  } catch (error) {
    if (error instanceof TunerInputError) return `${labelOf(error.field)}, ${error.problem}.`;
    throw error;
  }
}

function update(): void {
  const choice = readChoice();
  const problem = problemWith(choice);
  Object.assign(byId('problem', HTMLElement), { hidden: problem === undefined, textContent: problem ?? '' });
  byId('results', HTMLElement).classList.toggle('stale', problem !== undefined);
  if (problem === undefined) show(choice);
}

connectControls(update);
drawsSelect.addEventListener('change', update);
update();
