/** What `simulate` and `recommend` do, apart from their options so that other commands need not load it. */
import { existsSync, statSync } from 'node:fs';
import { dump } from 'js-yaml';
import { InputError } from '../input-error.ts';
import { writePage } from '../html/page.ts';
import { formatCount, formatShare } from '../html/simulation-numbers.ts';
import { PAGE_RUNS, simulationPage } from '../html/simulation-page.ts';
import { describeModel, describeTrace, scoreRows } from '../html/simulation-text.ts';
import { costAgainst, unservedAgainst } from '../html/simulation-verdict.ts';
import { compare } from '../simulator/compare.ts';
import { policyNamesOf, policyOf } from '../simulator/contenders.ts';
import {
  offerBudget,
  recommend,
  SEARCHED_SHARE,
  type BudgetOffer,
  type Recommendation,
} from '../simulator/recommend.ts';
import { recommendedManifest } from '../simulator/recommended-manifest.ts';
import { peakOf, spanMsOf } from '../traces/trace.ts';
import type { Io } from './io.ts';
import { formatData } from './output.ts';
import { startProgress } from './progress.ts';
import { loadInputs, withSimulateFlags, type SimulationInputs } from './simulation-inputs.ts';
import type { RecommendFlags, SimulateFlags } from './simulation-options.ts';
import { formatTable } from './table.ts';

const LEAST_SPAN_TO_ADVISE_MS = 600_000;

export async function simulate(flags: SimulateFlags, io: Io): Promise<void> {
  const { runs, html } = flags;
  const inputs = withSimulateFlags(await loadInputs(flags, io), flags, io);
  refuseToOverwriteInput(flags);
  const { scenario, contenders } = inputs;
  const { desiredLoad, budget } = contenders.scaler;
  const names = policyNamesOf(contenders);
  const progress = startProgress(io.stderr, 'Simulating', names.length * (runs + (html ? PAGE_RUNS : 0)));
  let done = 0;
  const onRun = (): void => progress.update(++done);
  const comparison = compare(scenario, contenders, runs, onRun);
  const page = html === undefined ? undefined : simulationPage(inputs, comparison, onRun);
  progress.finish();

  if (flags.output !== 'table') {
    const given = { desiredLoad, budget, scoreAfterSeconds: flags.scoreAfter, neighbours: flags.peers, runs };
    const { policies, spread } = comparison;
    io.stdout.write(
      await formatData({ ...factsOf(inputs), ...given, policies, spread: runs > 1 ? spread : undefined }, flags.output),
    );
  } else {
    const loads = names.map((name) =>
      name === 'depas' && budget ? 'budget' : formatShare(policyOf(name, contenders).desiredLoad),
    );
    const table = formatTable([['', ...names], ['Desired load', ...loads], ...scoreRows(comparison)]);
    const kept = budget ? `\ndepas left ${unservedAgainst(comparison.policies.depas, budget)}.\n` : '';
    io.stdout.write(`${describe(inputs)}\n${table}${kept}`);
  }
  if (html === undefined || page === undefined) return;
  await writePage(html, page);
  io.stderr.write(`Wrote ${html}\n`);
}

function refuseToOverwriteInput({ html, trace, scaler, hpa }: SimulateFlags): void {
  const identityOf = (path: string | undefined): string | undefined => {
    if (path === undefined || !existsSync(path)) return undefined;
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  };
  const report = identityOf(html);
  const input = [trace, scaler, hpa].find((path) => report !== undefined && identityOf(path) === report);
  if (input !== undefined) throw new InputError(`--html would overwrite ${input}. Name another file.`);
}

export async function advise(flags: RecommendFlags, io: Io): Promise<void> {
  const { maxUnserved } = flags;
  const inputs = await loadInputs(flags, io);
  if (inputs.scenario.demand.spanMs < LEAST_SPAN_TO_ADVISE_MS) {
    throw new InputError('the trace is too short to search one part and check on another. Give 10 minutes or more.');
  }
  const progress = startProgress(io.stderr, 'Searching', 1);
  let advice: Recommendation;
  try {
    advice = recommend(inputs.scenario, inputs.contenders.scaler, maxUnserved, (share) => progress.update(share));
  } finally {
    progress.finish();
  }

  const manifest = recommendedManifest(inputs.subject, advice);
  // No margin keeps a budget of 0.
  const offer =
    maxUnserved > 0 ? offerBudget(inputs.scenario, inputs.contenders.scaler, advice, maxUnserved) : undefined;
  if (!advice.check.passed) io.stderr.write(`note: ${verdict(advice)}\n`);
  if ((flags.scaler ?? flags.hpa) === undefined) {
    io.stderr.write(
      'note: The manifest scales a Deployment named web by its CPU. Give --scaler to start from yours.\n',
    );
  }
  if (flags.output === 'json') {
    io.stdout.write(await formatData({ ...factsOf(inputs), maxUnserved, ...advice, offer, manifest }, flags.output));
    return;
  }
  const reasons = `${describe(inputs)}\n${reasoning(advice, maxUnserved)}${offer ? describeOffer(offer) : ''}`;
  io.stdout.write(reasons.replace(/^/gm, '# ').replace(/ +$/gm, '') + `\n${dump(manifest, { lineWidth: -1 })}`);
}

function reasoning(advice: Recommendation, maxUnserved: number): string {
  const rows = advice.candidates.map(({ headroom, scaleDownWindowSeconds, desiredLoad, scores }) => [
    headroom,
    `${scaleDownWindowSeconds} s`,
    String(desiredLoad),
    formatCount(scores.podHours),
    formatShare(scores.unservedShare),
    formatCount(scores.podStarts),
    headroom === advice.headroom && scaleDownWindowSeconds === advice.scaleDownWindowSeconds ? 'chosen' : '',
  ]);
  const { podHours, unservedShare, podStarts } = advice.scores;
  return [
    `The highest loads that leave at most ${formatShare(maxUnserved)} unserved ` +
      `in the first ${formatShare(SEARCHED_SHARE)} of the trace:`,
    formatTable([['Headroom', 'Scale-down window', 'Desired load', 'Pod-hours', 'Unserved', 'Pod starts'], ...rows]),
    verdict(advice),
    `On the whole trace: ${formatCount(podHours)} pod-hours, ${formatShare(unservedShare)} unserved, ` +
      `${formatCount(podStarts)} pod starts.`,
  ].join('\n');
}

function describeOffer({ budget, scores, recommendedScores }: BudgetOffer): string {
  return [
    '\n\nA budget finds the load by itself, with no hindsight, and follows your traffic as it changes.',
    `From the second day, it left ${unservedAgainst(scores, budget)}.`,
    `It used ${costAgainst(scores, recommendedScores)}, compared with the fixed load. To use it, put this in the spec:`,
    `  budget: ${dump(budget, { flowLevel: 0 }).trim()}`,
  ].join('\n');
}

function verdict({ check, desiredLoad }: Recommendation): string {
  const found = `In the part that was not searched, ${check.desiredLoad} leaves ${formatShare(check.scores.unservedShare)} unserved`;
  if (!check.passed) {
    return `${found}, which is over the budget. So the load is lowered to ${desiredLoad}, and no unseen part has checked that.`;
  }
  const lowered = desiredLoad < check.desiredLoad ? ` The whole trace needs ${desiredLoad}.` : '';
  return `${found}, which is within the budget.${lowered}`;
}

function describe({ trace, capacity, scenario }: SimulationInputs): string {
  return `${describeTrace(trace, capacity)}\n${describeModel(scenario)}\n`;
}

function factsOf({ trace, capacity, scenario: { model, seed } }: SimulationInputs): object {
  const { name, generated, series, timeColumn = null, values } = trace;
  const extent = { points: values.length, seconds: spanMsOf(trace) / 1000, peak: peakOf(trace) };
  return { trace: { name, generated, series, timeColumn, ...extent }, capacity, model, seed };
}
