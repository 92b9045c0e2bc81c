/**
 * Whether the tuner's δ survives in the paper's decentralized system, and what simulating it costs.
 * `npm run bench -- peers [FIGURE.svg | --speed]`. `--speed` measures only the cost.
 */
import { writeFileSync } from 'node:fs';
import { formatTable } from '../src/cli/table.ts';
import { seededRandom } from '../src/decision/random.ts';
import { defaultSpec } from '../src/simulator/contenders.ts';
import { DemandCurve } from '../src/simulator/demand-curve.ts';
import { DEFAULT_MODEL } from '../src/simulator/model.ts';
import { decideAlone } from '../src/simulator/peers/peer.ts';
import { peerSettings, peersPolicy } from '../src/simulator/peers/policy.ts';
import { PeerSystem, type PeerSettings } from '../src/simulator/peers/system.ts';
import { run } from '../src/simulator/run.ts';
import { chernoffMinEpsilon } from '../src/tuner/chernoff-min-delta.ts';
import { exactCorrectness, isInBand } from '../src/tuner/correctness.ts';
import { cpuSeconds, printTimes } from './cpu-time.ts';
import { peersFigure, type Case, type Result } from './peers-figure.ts';

const SCALER = defaultSpec();
/** Cycles on separate clocks cost ten times as much, and their shares are far from P0. */
const FLEETS = [
  { nodes: 100, cycles: { shared: 2000, separate: 200 } },
  { nodes: 1000, cycles: { shared: 500, separate: 40 } },
  { nodes: 10_000, cycles: { shared: 100, separate: 5 } },
];
const CASES: Case[] = [
  ...[2, 5, 10, 20, 40, 80].map((neighbours) => ({ clocks: 'shared', load: 'uneven', neighbours }) as const),
  ...[5, 20].map((neighbours) => ({ clocks: 'shared', load: 'even', neighbours }) as const),
  ...[5, 20].map((neighbours) => ({ clocks: 'separate', load: 'uneven', neighbours }) as const),
  ...[5, 20].map((neighbours) => ({ clocks: 'separate', load: 'even', neighbours }) as const),
  { clocks: 'separate', load: 'uneven', neighbours: 20, slowStart: true },
];
const random = seededRandom(1);

interface Ending {
  readonly replicas: number;
  readonly left: number;
}

/** On one clock, no node sees what another does. So the fleet can stay as it is, and a lower aim be a higher load. */
function sharedCycles(fleet: PeerSystem, settings: PeerSettings, ratios: readonly number[]): Ending[] {
  fleet.gossip(fleet.replicas * settings.desiredLoad);
  return ratios.map((ratio) => {
    const goal = { ...settings, desiredLoad: settings.desiredLoad / ratio };
    const changes = fleet.serving.map((peer) => decideAlone(peer, goal, random));
    const replicas = changes.reduce((sum, change) => sum + change, fleet.replicas);
    return { replicas, left: changes.filter((change) => change < 0).length };
  });
}

function separateCycles(fleet: PeerSystem, settings: PeerSettings, ratios: readonly number[]): Ending[] {
  return ratios.map((ratio) => {
    const copy = fleet.copy();
    let left = 0;
    for (let round = 0; round < settings.cycleRounds; round++) {
      copy.gossip(fleet.replicas * settings.desiredLoad * ratio);
      left += copy.scale();
    }
    return { replicas: copy.replicas, left };
  });
}

/** Each cycle starts from a settled fleet. */
function measure(nodes: number, tried: Case, cycles: number, ratios: readonly number[], epsilon: number): Result {
  const settings = {
    ...peerSettings(SCALER, DEFAULT_MODEL, tried.neighbours),
    ...(tried.load === 'even' && { unevenness: 0, noise: 0 }),
    ...(!tried.slowStart && { startupRounds: 0 }),
  };
  const fleet = PeerSystem.settled(nodes, settings, random);
  const cyclesOf = tried.clocks === 'shared' ? sharedCycles : separateCycles;
  const all = Array.from({ length: cycles }, () => cyclesOf(fleet, settings, ratios));
  const means = (valueOf: (ending: Ending, ratio: number) => number): number[] =>
    ratios.map(
      (ratio, step) => all.reduce((sum, endings) => sum + valueOf(endings[step] as Ending, ratio), 0) / cycles,
    );
  return {
    ...tried,
    nodes,
    correct: means(({ replicas }, ratio) => Number(isInBand((nodes * ratio) / replicas, epsilon))),
    endRatios: means(({ replicas }, ratio) => (nodes * ratio) / replicas),
    leftShare: means(({ left }) => left / nodes)[0] ?? NaN,
  };
}

function timeOf(hours: number, nodes: number): Promise<number> {
  const trace = { timesMs: Float64Array.of(0, hours * 3_600_000), values: Float64Array.of(nodes, nodes) };
  const demand = new DemandCurve(trace, 1 / SCALER.desiredLoad, 'linear');
  return cpuSeconds(() => run({ demand, model: DEFAULT_MODEL, seed: 1 }, peersPolicy(SCALER, 20)));
}

const percent = (share: number, digits = 1): string => `${(100 * share).toFixed(digits)}%`;
const [argument] = process.argv.slice(2);
const isSpeedOnly = argument === '--speed';
const results = (isSpeedOnly ? [] : FLEETS).flatMap(({ nodes, cycles }) => {
  const epsilon = chernoffMinEpsilon(nodes, SCALER.correctnessProbability) ?? NaN;
  const ratios = [1, 1 + 2 * epsilon, 1.5, 0.5];
  const measured = CASES.map((tried) => measure(nodes, tried, cycles[tried.clocks], ratios, epsilon));
  const rows = measured.map(({ clocks, load, neighbours, slowStart, correct, endRatios, leftShare }) => [
    ...[slowStart ? `${clocks}, slow start` : clocks, load, neighbours, cycles[clocks]].map(String),
    ...correct.map((share, step) => `${percent(share)} (${endRatios[step]?.toFixed(3) ?? ''})`),
    percent(leftShare, 3),
  ]);
  const exact = [
    'binomial',
    '',
    '',
    '',
    ...ratios.map((ratio) => percent(exactCorrectness(nodes, ratio, epsilon))),
    '',
  ];
  const headings = ['Clocks', 'Load', 'K', 'Cycles', 'L = L0', 'L0 + 2δ', '1.5 L0', '0.5 L0', 'Leave at L0'];
  console.log(`${nodes} nodes, P0 = ${SCALER.correctnessProbability}, δ = ${epsilon.toFixed(4)} L0.`);
  console.log('The share of correct cycles by the load before, and the mean L/L0 after:');
  console.log(formatTable([headings, exact, ...rows]));
  return measured;
});

if (argument !== undefined && !isSpeedOnly) writeFileSync(argument, peersFigure(results));

printTimes('Peers with 20 neighbours', [['A day, 1,000 nodes', await timeOf(24, 1000)]]);
printTimes('The same for two hours', [
  ['1,000 nodes', await timeOf(2, 1000)],
  ['4,000 nodes', await timeOf(2, 4000)],
  ['10,000 nodes', await timeOf(2, 10_000)],
]);
