/**
 * `npm run bench -- hunt [--seed K] [--count N] [--show INDEX] [--control]`: the random ordinary workloads on which
 * depas is clearly worse than the HPA. `--show` prints one of them cycle by cycle. `--control` puts the HPA in depas's
 * place, with other noise in its samples, which shows how many verdicts are chance.
 */
import { parseArgs } from 'node:util';
import { depas } from './hunt/depas.ts';
import { hpa } from './hunt/hpa.ts';
import { judge, type Verdict } from './hunt/judge.ts';
import { resultsTable, timeline, totalsTable, type Result } from './hunt/report.ts';
import { run, type Cycle } from './hunt/run.ts';
import { workloadOf } from './hunt/workload.ts';

const MOST_WORSE_SHARE = 0.01;

const { values: options } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    count: { type: 'string', default: '400' },
    show: { type: 'string' },
    control: { type: 'boolean', default: false },
  },
});

function whole(name: 'seed' | 'count' | 'show', least: number): number {
  const text = options[name] ?? '';
  if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
  console.error(`--${name} takes a whole number of at least ${least}, not "${text}".`);
  process.exit(2);
}

function resultOf(index: number, ourCycles?: Cycle[], theirCycles?: Cycle[]): Result {
  const workload = workloadOf(seed, index);
  const noiseSeed = options.control ? ~workload.seed : workload.seed;
  const ours = run(workload, options.control ? hpa : depas, { noiseSeed, onCycle: ourCycles?.push.bind(ourCycles) });
  const theirs = run(workload, hpa, { onCycle: theirCycles?.push.bind(theirCycles) });
  return { index, workload, ours, theirs, verdict: judge(ours, theirs) };
}

const seed = whole('seed', 0);
if (options.show === undefined) {
  const results = Array.from({ length: whole('count', 1) }, (_, index) => resultOf(index));
  const those = (kind: Verdict['kind']): Result[] => results.filter(({ verdict }) => verdict.kind === kind);
  const [worse, trades] = [those('worse'), those('trade')];
  const allowed = Math.floor(MOST_WORSE_SHARE * results.length);
  console.log(`${options.control ? 'The HPA' : 'depas'} / the HPA. ! marks a clear loss, and + a clear gain.\n`);
  console.log(resultsTable([...worse, ...trades]));
  console.log(totalsTable(results));
  console.log(
    `Of ${results.length} workloads with seed ${seed}: ${worse.length} worse, ${those('better').length} better, ` +
      `${trades.length} trades and ${those('alike').length} alike. At most ${allowed} may be worse.`,
  );
  if (worse.length > allowed && !options.control) process.exitCode = 1;
} else {
  const [ours, theirs]: [Cycle[], Cycle[]] = [[], []];
  const result = resultOf(whole('show', 0), ours, theirs);
  console.log(timeline(result.workload, ours, theirs));
  console.log(resultsTable([result]));
}
