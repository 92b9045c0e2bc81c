/**
 * Times the tuner against the paper's grid algorithm and against the rows of the paper's timing table, and fails if
 * it misses a target. Times are CPU time, so other work on the machine changes them little.
 */
import { cpus } from 'node:os';
import { formatTable } from '../src/cli/table.ts';
import { chernoffMinEpsilon, solveMinEpsilon } from '../src/tuner/chernoff-min-delta.ts';
import { minDelta } from '../src/tuner/min-delta.ts';
import { minReplicas } from '../src/tuner/min-n.ts';
import { PAPER_PRECISIONS, referenceMinEpsilon } from '../test/tuner/paper-reference.ts';

const LEAST_SPEED_UP = 20;
/** A million replicas may cost this many times a hundred, which leaves room for noise. */
const MOST_GROWTH = 1.5;
const MOST_BINOMIAL_MS = 1000;

const P0 = 0.99;
const BINOMIAL = { desiredLoad: 0.8, probability: P0, method: 'binomial' } as const;
const FLEETS = [12, 20, 100, 1000, 10_000, 100_000, 1_000_000];
const PAPER_MIN_N_SECONDS = [
  [0.05, 280.804],
  [0.075, 29.461],
  [0.1, 6.496],
  [0.125, 2.081],
  [0.15, 0.803],
] as const;
const PAPER_MIN_DELTA_SECONDS = [
  [25, 1.58],
  [250, 29.004],
  [500, 89.767],
  [750, 178.924],
  [1000, 310.619],
] as const;

/** The median of five batches, after one that lets the compiler finish. */
function msPerCall(calls: number, work: () => unknown): number {
  const batches = Array.from({ length: 6 }, () => {
    const start = process.cpuUsage();
    for (let call = 0; call < calls; call++) {
      if (work() === undefined) throw new Error('The timed call gave no answer.');
    }
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000 / calls;
  });
  return batches.slice(1).sort((a, b) => a - b)[2] ?? NaN;
}

function judge(claim: string, holds: boolean): void {
  console.log(`${holds ? 'ok    ' : 'MISSED'} ${claim}`);
  if (!holds) process.exitCode = 1;
}

function benchChernoff(): void {
  const rows = FLEETS.map((replicas) => ({
    replicas,
    gridMs: msPerCall(100, () => referenceMinEpsilon(replicas, P0, PAPER_PRECISIONS)),
    oursMs: msPerCall(4000, () => solveMinEpsilon(replicas, P0)),
    cachedMs: msPerCall(1e6, () => chernoffMinEpsilon(replicas, P0)),
  }));
  const cells = rows.map(({ replicas, gridMs, oursMs, cachedMs }) => [
    String(replicas),
    `${(gridMs * 1e3).toFixed(0)} µs`,
    `${(oursMs * 1e3).toFixed(1)} µs`,
    `${(gridMs / oursMs).toFixed(0)}×`,
    `${(cachedMs * 1e6).toFixed(0)} ns`,
  ]);
  console.log(
    `\nChernoff min δ\n${formatTable([['REPLICAS', "PAPER'S GRID", 'UNCACHED', 'SPEED-UP', 'CACHED'], ...cells])}`,
  );
  const speedUp = Math.min(...rows.map(({ gridMs, oursMs }) => gridMs / oursMs));
  const growth = (rows.at(-1)?.oursMs ?? NaN) / (rows.find(({ replicas }) => replicas === 100)?.oursMs ?? NaN);
  judge(`The least speed-up is ${speedUp.toFixed(0)}× (target: ${LEAST_SPEED_UP}×).`, speedUp >= LEAST_SPEED_UP);
  judge(`A million replicas cost ${growth.toFixed(2)}× a hundred (limit: ${MOST_GROWTH}×).`, growth <= MOST_GROWTH);
}

function benchBinomial(): void {
  const rows = [
    ...PAPER_MIN_N_SECONDS.map(([delta, paperSeconds]) => ({
      question: `min n, δ = ${delta}`,
      paperSeconds,
      oursMs: msPerCall(3, () => minReplicas({ ...BINOMIAL, delta })),
    })),
    ...PAPER_MIN_DELTA_SECONDS.map(([replicas, paperSeconds]) => ({
      question: `min δ, n = ${replicas}`,
      paperSeconds,
      oursMs: msPerCall(3, () => minDelta({ ...BINOMIAL, replicas })),
    })),
  ];
  const cells = rows.map(({ question, paperSeconds, oursMs }) => [
    question,
    `${oursMs.toFixed(1)} ms`,
    `${paperSeconds} s`,
  ]);
  console.log(`\nBinomial\n${formatTable([['QUESTION', 'HERE', 'PRINTED IN THE PAPER (2012)'], ...cells])}`);
  const slowestMs = Math.max(...rows.map(({ oursMs }) => oursMs));
  judge(`The slowest takes ${slowestMs.toFixed(0)} ms (limit: ${MOST_BINOMIAL_MS} ms).`, slowestMs < MOST_BINOMIAL_MS);
}

console.log(`Tuner: CPU time on ${cpus()[0]?.model ?? 'an unknown CPU'}, Node ${process.version}`);
benchChernoff();
benchBinomial();
