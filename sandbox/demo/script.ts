/** The demo's story, for either cluster. It is written for demo.yaml: pods of one core, and a desired load of 70%. */
import { setTimeout as sleep } from 'node:timers/promises';
import { conditionOf } from '../../src/api/status.ts';
import { percent } from '../../src/controller/report/numbers.ts';
import type { Operator } from '../operator.ts';
import type { Board } from './board.ts';
import { EXAMPLE, MANIFEST, WEB, type DemoCluster, type Observation } from './cluster.ts';

const USUAL_CORES = 14;
const READING_PAUSE_MS = 2500;
/** The status rounds its numbers. */
const ROUNDING = 0.001;

const { desiredLoad, periodSeconds, behavior } = EXAMPLE.spec;
const WINDOW_SECONDS = behavior.scaleDown.stabilizationWindowSeconds;

/** Whether the true load is in the band, every pod serves, and the scaler has seen that count and calls itself Ready. */
export function hasFollowed(demandCores: number, { replicas, readyReplicas, status }: Observation): boolean {
  return (
    Math.abs(demandCores / replicas - desiredLoad) <= (status?.delta ?? NaN) + ROUNDING &&
    readyReplicas === replicas &&
    status?.currentReplicas === replicas &&
    conditionOf(status, 'Ready')?.status === 'True'
  );
}

interface Scene {
  readonly cluster: DemoCluster;
  readonly operator: Operator;
  readonly board: Board;
}

function waitUntil(
  { cluster, operator, board }: Scene,
  what: string,
  until: (seen: Observation) => boolean,
): Promise<Observation> {
  const look = async (): Promise<Observation> => {
    const seen = await cluster.observe();
    board.show(seen.status);
    return seen;
  };
  return operator.process.waitFor(look, { what, until });
}

async function follow(scene: Scene, cores: number): Promise<number> {
  scene.cluster.setDemand(cores);
  const what = `the fleet to follow a demand of ${cores} cores`;
  const { replicas } = await waitUntil(scene, what, (seen) => hasFollowed(cores, seen));
  scene.board.note(`${replicas} pods serve, at a load of ${percent(cores / replicas)}.`);
  await sleep(READING_PAUSE_MS);
  return replicas;
}

async function outage(scene: Scene, replicas: number): Promise<void> {
  const { cluster, operator, board } = scene;
  const hold = async (): Promise<void> => {
    await cluster.setReady(false);
    await waitUntil(scene, 'the scaler to report the outage', ({ status }) => status?.pods?.failing === replicas);
    await operator.cycles(WEB, Math.ceil(WINDOW_SECONDS / periodSeconds) + 1);
  };
  const [, leftByHpa] = await Promise.all([hold(), cluster.tryHpa?.(replicas, USUAL_CORES)]);
  const left = (await cluster.observe()).replicas;
  if (left !== replicas) throw new Error(`In the outage the fleet went from ${replicas} pods to ${left}.`);
  board.note(`The wait of ${WINDOW_SECONDS} s is long over, and all ${replicas} pods are still there.`);
  board.note(
    leftByHpa === undefined
      ? "Kubernetes' own Horizontal Pod Autoscaler (HPA) takes such idle pods for low load, if they are over five " +
          'minutes old, and removes them when its own wait is over. With --real you can watch it do so.'
      : `Kubernetes' own Horizontal Pod Autoscaler (HPA) had a copy of the fleet, with the same settings and the ` +
          `same outage. It took the idle pods for low load, and cut ${replicas} pods to ${leftByHpa}.`,
  );
  await sleep(READING_PAUSE_MS);
}

/** Rejects if the fleet does not do what the story says. */
export async function play(cluster: DemoCluster, board: Board): Promise<void> {
  board.say(
    `The scaler in ${MANIFEST} keeps the CPU load of the Deployment "web" in a band around ${percent(desiredLoad)}. ` +
      `To keep this short, it waits only ${WINDOW_SECONDS} s before it removes pods. The default is five minutes.`,
  );
  board.say(`1. Work for ${USUAL_CORES} cores arrives at ${EXAMPLE.replicas} pods of one core each.`);
  cluster.setDemand(USUAL_CORES);
  const scene = { cluster, board, operator: await cluster.startOperator() };
  const replicas = await follow(scene, USUAL_CORES);

  board.say('2. The database goes down. Every pod fails its readiness probe, gets no traffic, and so uses no CPU.');
  await outage(scene, replicas);

  board.say('3. The database is back, and so is the traffic. No pod has to be started for it.');
  await cluster.setReady(true);
  await follow(scene, USUAL_CORES);

  board.say('4. A rush: 25 times the work.');
  const rushReplicas = await follow(scene, 25 * USUAL_CORES);

  board.say('5. The load rises to 75%, which the HPA by default ignores. A large fleet has a narrower band.');
  await follow(scene, 0.75 * rushReplicas);

  board.say('6. The rush is over. This time the load is really low.');
  await follow(scene, USUAL_CORES);
  board.say('The fleet followed every step.');
}
