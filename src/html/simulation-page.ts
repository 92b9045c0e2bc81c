import { matchingHpa, sweep, type Comparison } from '../simulator/compare.ts';
import {
  entriesOf,
  forEachPolicy,
  policyNamesOf,
  policyOf,
  type Contenders,
  type PerPolicy,
  type PolicyName,
} from '../simulator/contenders.ts';
import { servedLoadOf } from '../simulator/model.ts';
import type { Scenario } from '../simulator/run.ts';
import { candidateLoads, type Outcome } from '../simulator/search.ts';
import { timelineOf, type Timeline } from '../simulator/timeline.ts';
import type { Trace } from '../traces/trace.ts';
import { markup, type Markup, type Page } from './page.ts';
import { formatCount, formatShare } from './simulation-numbers.ts';
import { describeModel, describeTrace, formatSpan, scoreRows } from './simulation-text.ts';
import { verdictOf } from './simulation-verdict.ts';

/** As shares of the most that a pod can serve. */
const SWEPT_LOADS = [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95];
const LABELS: Record<PolicyName, string> = { depas: 'depas', paper: 'Paper', hpa: 'HPA', peers: 'Peers' };

/** The runs that a page adds to those of the comparison, for each policy. */
export const PAGE_RUNS = SWEPT_LOADS.length + 1;

export interface PolicyData {
  readonly name: PolicyName;
  readonly label: string;
  /** In the trace's unit, as is `capacity`, which is that of the serving pods. */
  readonly demand: number[];
  readonly capacity: number[];
  readonly replicas: number[];
  /** Null while no pod serves. */
  readonly load: (number | null)[];
  readonly bandLow: number[];
  readonly bandHigh: number[];
  readonly sweep: readonly { readonly podHours: number; readonly unservedShare: number }[];
}

export interface SimulationData {
  readonly startSeconds: number;
  readonly intervalSeconds: number;
  readonly unit: string;
  readonly policies: readonly PolicyData[];
}

interface Simulation {
  readonly trace: Trace;
  readonly capacity: number;
  readonly contenders: Contenders;
  readonly scenario: Scenario;
  readonly notes: readonly string[];
}

export function simulationPage(simulation: Simulation, comparison: Comparison, onRun: () => void): Page {
  const { trace, capacity, contenders, scenario } = simulation;
  const allowed = candidateLoads(contenders.scaler, scenario.model);
  const wanted = SWEPT_LOADS.map((share) => Math.round(100 * share * servedLoadOf(scenario.model)) / 100);
  const loads = allowed.filter((load) => wanted.includes(load));
  const outcomes = sweep(scenario, contenders, loads, onRun);
  const timelines = forEachPolicy(contenders, (name) => {
    onRun();
    return timelineOf(scenario, policyOf(name, contenders));
  });
  const { intervalMs } = timelines.depas;
  const data: SimulationData = {
    startSeconds: (trace.timesMs[0] ?? 0) / 1000,
    intervalSeconds: intervalMs / 1000,
    unit: trace.unit,
    policies: entriesOf(timelines).map(([name, timeline]) =>
      policyData(name, timeline, outcomes[name] ?? [], capacity),
    ),
  };
  const title = trace.generated ? 'Simulation of a generated trace' : `Simulation of ${trace.name}`;
  const matched = matchingHpa(scenario, contenders, comparison.policies.depas.unservedShare);
  const verdict = verdictOf(comparison, contenders.scaler.budget, matched);
  const names = policyNamesOf(contenders);
  const body = markup`${heading(title, verdict, simulation)}${charts(names, intervalMs)}${tables(names, comparison, outcomes)}`;
  return { title, body, data, script: 'simulation' };
}

function policyData(name: PolicyName, { steps }: Timeline, outcomes: Outcome[], capacity: number): PolicyData {
  const short = (value: number): number => Number(value.toPrecision(4));
  return {
    name,
    label: LABELS[name],
    demand: steps.map(({ demand }) => short(demand * capacity)),
    capacity: steps.map(({ serving }) => short(serving * capacity)),
    replicas: steps.map(({ replicas }) => replicas),
    load: steps.map(({ demand, serving }) => (serving > 0 ? short(demand / serving) : null)),
    bandLow: steps.map(({ bandLow }) => short(bandLow)),
    bandHigh: steps.map(({ bandHigh }) => short(bandHigh)),
    sweep: outcomes.map(({ scores: { podHours, unservedShare } }) => ({ podHours, unservedShare })),
  };
}

function heading(
  title: string,
  verdict: string[],
  { trace, capacity, contenders, scenario, notes }: Simulation,
): Markup {
  const { scaler, hpa } = contenders;
  const hpaLoad = hpa.desiredLoad === scaler.desiredLoad ? '' : `, and the HPA's ${formatShare(hpa.desiredLoad)}`;
  return markup`
    <h1>${title}</h1>
    <section id="verdict">${verdict.map((sentence) => markup`<p>${sentence}</p>`)}</section>
    <p>
      ${describeTrace(trace, capacity)} The desired load is ${formatShare(scaler.desiredLoad)}${hpaLoad}.
      ${scaler.headroom === 'Auto' ? 'depas has headroom.' : ''}
      ${scaler.budget ? 'depas has a budget, which replaces its desired load in the first day.' : ''}
      ${describeModel(scenario)} Seed ${scenario.seed}.
    </p>
    ${notes.map((note) => markup`<p class="note">${note}</p>`)}`;
}

function charts(names: PolicyName[], intervalMs: number): Markup {
  const choices = names.map(
    (name) => markup`<label><input type="radio" name="policy" value="${name}"> ${LABELS[name]}</label> `,
  );
  return markup`
    <section>
      <p id="policy" role="radiogroup" aria-label="Policy">${choices}</p>
      <h2>Demand against capacity</h2>
      <div id="capacity"></div>
      <h2>Load within the band</h2>
      <div id="load"></div>
    </section>
    <section>
      <h2>Replicas</h2>
      <div id="replicas"></div>
      <p class="note">
        Each point is the most loaded moment of ${formatSpan(intervalMs)}. Drag to zoom, and double-click to undo.
      </p>
    </section>`;
}

function tables(names: PolicyName[], comparison: Comparison, outcomes: PerPolicy<Outcome[]>): Markup {
  const cell = ({ scores }: Outcome): string => `${formatCount(scores.podHours)}, ${formatShare(scores.unservedShare)}`;
  const sweepRows = outcomes.depas.map(({ desiredLoad }, index) => [
    formatShare(desiredLoad),
    ...entriesOf(outcomes).flatMap(([, swept]) => swept.slice(index, index + 1).map(cell)),
  ]);
  return markup`
    <div class="columns">
      <section><h2>Scores</h2>${table('scores', 'Score', names, scoreRows(comparison))}</section>
      <section>
        <h2>Cost against unserved demand</h2>
        <p class="note">Each point is one fixed desired load. Lower and further left is better.</p>
        <div id="cost"></div>
        <details><summary>Pod-hours and unserved demand</summary>${table('sweep', 'Desired load', names, sweepRows)}</details>
      </section>
    </div>`;
}

function table(id: string, corner: string, names: PolicyName[], rows: readonly string[][]): Markup {
  const headings = [corner, ...names.map((name) => LABELS[name])].map((text) => markup`<th>${text}</th>`);
  const body = rows.map((cells) => markup`<tr>${cells.map((text) => markup`<td>${text}</td>`)}</tr>`);
  return markup`<table id="${id}"><thead><tr>${headings}</tr></thead><tbody>${body}</tbody></table>`;
}
