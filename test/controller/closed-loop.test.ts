/**
 * Random mixes of trouble hit a fleet whose demand is constant and known. The operator's own code reads the pods,
 * remembers and decides. DEPAS_CLOSED_LOOP_RUNS sets the number of seeds for each kind of metric and target.
 */
import { expect, test } from '@jest/globals';
import { settingsAt } from '../../src/api/settings.ts';
import { timestamp } from '../../src/api/status.ts';
import { lifeOf } from '../../src/controller/cache/pod.ts';
import { step } from '../../src/controller/decide/step.ts';
import { activePodsOf } from '../../src/controller/observe/fleet.ts';
import { hasUnsafeRemovalOrder } from '../../src/controller/observe/removal-order.ts';
import { afterWrite } from '../../src/controller/state/memory.ts';
import { recall } from '../../src/controller/state/record.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { FEATURES, TARGETS } from '../decision/setups.ts';
import { settingsOf } from '../decision/world.ts';
import { STEP, TroubledCluster } from './troubled-cluster.ts';

const RUNS = Number(process.env.DEPAS_CLOSED_LOOP_RUNS ?? 4);
const TROUBLE_SECONDS = 1200;
const CALM_SECONDS = 1500;
/** The fleet may never have more than this many times the pods that its work needs. */
const MOST_TIMES_NEED = 3;

class Operator {
  lives = new Map();
  removalsMs = [];
  status = { targetUID: 'uid', decisions: [] };

  constructor(cluster, settings, kind, learnt) {
    Object.assign(this, { cluster, settings, kind, learnt });
  }

  restart() {
    Object.assign(this, { lives: new Map(), removalsMs: [], memory: undefined });
  }

  watch() {
    const { cluster, lives } = this;
    this.lives = new Map();
    for (const pod of cluster.pods) {
      const version = [pod.started, pod.since, pod.restarted, pod.deadline].join();
      const known = lives.get(pod);
      const life = known?.version === version ? known : lifeOf(cluster.raw(pod), known);
      if (life)
        this.lives.set(pod, Object.assign(life, { version, pod, ownerKind: 'ReplicaSet', ownerUid: pod.release }));
    }
    for (const [pod, { state }] of lives) {
      const next = this.lives.get(pod)?.state;
      if (state !== 'starting' && next !== state && [undefined, 'draining'].includes(next))
        this.removalsMs.push(cluster.now * 1000);
    }
  }

  cycle() {
    const { cluster, settings, removalsMs } = this;
    const { replicas, rollingOut } = cluster;
    const nowMs = cluster.now * 1000;
    const all = [...this.lives.values()];
    const pods = all.filter(({ state }) => state !== 'draining');
    const members = {
      pods,
      draining: all.filter(({ deadlineMs }) => deadlineMs > nowMs),
      scale: { replicas, statusReplicas: pods.length },
      removalsMs,
    };
    const reading = cluster.read(
      this.kind,
      activePodsOf(members).map(({ pod }) => pod),
    );
    const metrics = [{ key: '', isPerPod: ['perPod', 'scrape'].includes(this.kind), samples: reading ?? 'failed' }];
    const unsafeRemovalOrder = hasUnsafeRemovalOrder(pods, { replicas, firstOrdinal: 0, rollingOut });
    const facts = { settings, members, metrics, unsafeRemovalOrder, random: cluster.random };
    const recalled = recall(this.status, 'uid', nowMs);
    const past = this.memory ?? { ...recalled, history: { ...recalled.history, ...this.learnt } };
    const { decision, memory } = step(past, facts, nowMs);
    const { from, to, proposal } = decision;
    this.memory = to === from ? memory : afterWrite(memory, decision, nowMs);
    const record = to === from ? [] : [{ time: timestamp(nowMs), from, to, cause: proposal.kind }];
    this.status = {
      ...this.status,
      desiredReplicas: to,
      decisions: [...record, ...this.status.decisions].slice(0, 10),
    };
    cluster.replicas = to;
    return decision;
  }
}

const lasting = (what) => (cluster) => (cluster.until[what] = cluster.now + 300 * cluster.random());
const TROUBLES = {
  rollout: (cluster) => cluster.release++,
  restarts: (cluster) => cluster.some(cluster.random()).forEach((pod) => cluster.restart(pod)),
  drain: (cluster) => cluster.some(0.5 * cluster.random()).forEach((pod) => cluster.delete(pod)),
  nodeLoss: (cluster) => cluster.some(0.5 * cluster.random()).forEach((pod) => cluster.lose(pod)),
  crashLoop: lasting('crashing'),
  fullCluster: lasting('full'),
  lateSamples: lasting('late'),
  missingSamples: lasting('missing'),
  operatorRestart: (_, operator) => operator.restart(),
};

/** What went wrong in one run, with what led up to it. */
function faultOf(kind, name, seed) {
  const { spec, learnt, mostLoad } = TARGETS[name];
  const random = seededRandom(1000 * seed + 10 * name.length + kind.length);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const need = pick([4, 10, 40]);
  const window = pick([0, 60, 300]);
  const feature = pick(['nothing else', 'a schedule', 'zero']);
  const behavior = { scaleDown: { stabilizationWindowSeconds: window } };
  const settings = settingsAt(settingsOf({ behavior, ...spec, ...FEATURES[feature].spec }), 1);
  const cluster = new TroubledCluster(need, need * settings.desiredLoad, pick([1, Infinity]), random);
  const operator = new Operator(cluster, settings, kind, learnt);
  const story = [`seed ${seed}, need ${need}, window ${window}, limit ${cluster.limit}, ${feature}`];
  let last;
  for (let seconds = 0; seconds < TROUBLE_SECONDS + CALM_SECONDS; seconds += STEP) {
    if (seconds < TROUBLE_SECONDS && random() < STEP / 120) {
      const name = pick(Object.keys(TROUBLES));
      story.push(`${seconds} s ${name}`);
      TROUBLES[name](cluster, operator);
    }
    cluster.step();
    operator.watch();
    if (seconds % settings.periodSeconds !== 0) continue;
    const { from, to } = (last = operator.cycle());
    if (to !== from) story.push(`${seconds} s ${from} → ${to}`);
    if (to < from && cluster.work / to > mostLoad + 1e-9) return `too few: ${story.join('; ')}`;
    if (to > MOST_TIMES_NEED * need) return `too many: ${story.join('; ')}`;
  }
  const share = cluster.replicas / need;
  // A target that learns keeps moving, so it has only to be within reach of the need.
  const isSettled =
    Object.keys(learnt).length > 0
      ? 0.5 / share <= mostLoad && share <= 1.5
      : Math.abs(1 / share - 1) <= last.band.epsilon + 1e-9;
  return isSettled ? undefined : `not settled: ${story.join('; ')}`;
}

const CASES = ['perPod', 'total', 'average', 'scrape'].flatMap((kind) =>
  Object.keys(TARGETS).map((name) => [kind, name]),
);

test.each(CASES)(
  `under %s and %s, trouble never shrinks a fleet below its band nor grows it past ${MOST_TIMES_NEED} times its need, and it settles`,
  (kind, name) => {
    expect(Array.from({ length: RUNS }, (_, seed) => faultOf(kind, name, seed)).filter(Boolean)).toEqual([]);
  },
);
