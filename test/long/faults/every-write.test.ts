/**
 * After Sieve (Sun et al., OSDI 2022): record what the operator writes in one step, and then play the step again for
 * each write and each way in which it can go wrong.
 */
import { buffer } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import { Slots } from '../../../sandbox/nodes/slots.ts';
import { useCluster } from '../../support/cluster.ts';
import { eventually } from '../../support/eventually.ts';
import type { SeenRequest } from '../../support/fault-proxy.ts';
import { BACKLOG, trial, type Replica, type Trial } from './trial.ts';

const cluster = useCluster({ operator: false });
const slots = new Slots(16);
const TIMEOUT_MS = 900_000;
/** Two statuses can go out as one, so a replay may lack the write that it is for. */
const ATTEMPTS = 4;

/** A step that is taken twice breaks this policy, and so shows in the count. */
const twoPodsOnly = { stabilizationWindowSeconds: 0, policies: [{ type: 'Pods', value: 2, periodSeconds: 1800 }] };
const SLEEPER = { minReplicas: 0, metrics: [BACKLOG] };
const lift = (t: Trial, direction: string) => t.scaler.patch({ behavior: { [direction]: { policies: null } } });

/** Two idle pods from this index. They change with the operator, so that a successor picks other victims. */
function idleFrom(t: Trial, first: number) {
  t.web.setCpu({ each: ({ index }) => (index === first || index === first + 1 ? 0.01 : 0.1) });
}

/** `counts` end with the step. `goOn` shows that the scaler still works, by taking the fleet to `last`. */
const STEPS = {
  'a growth': {
    spec: { behavior: { scaleUp: twoPodsOnly } },
    counts: [2, 4],
    start: (t) => (t.demand = 7),
    goOn: (t) => lift(t, 'scaleUp'),
    last: 7,
    writes: [/^scale to 4/, /^status/, /^event/],
  },
  'a shrink with marks': {
    spec: { victims: 'Idlest', behavior: { scaleDown: twoPodsOnly } },
    counts: [6, 4],
    start: (t) => idleFrom(t, 0),
    onCrash: (t) => idleFrom(t, 2),
    goOn: (t) => lift(t, 'scaleDown'),
    last: 2,
    writes: [/^pod 2/, /^scale to 4/, /^status/, /^event/],
  },
  'a sleep': {
    spec: SLEEPER,
    counts: [2, 0],
    start: (t) => (t.demand = 0),
    goOn: (t) => (t.demand = 3),
    last: 3,
    writes: [/^status.* zero True/, /^scale to 0/, /^event/],
  },
  'a wake': {
    spec: SLEEPER,
    counts: [2, 0, 3],
    prepare: (t) => (t.demand = 0),
    start: (t) => (t.demand = 3),
    goOn: (t) => (t.demand = 0),
    last: 0,
    writes: [/^scale to 3/, /^status.* zero False/, /^event/],
  },
};

const FAULTS = {
  'a crash before': { lands: false, crashes: true },
  'a crash after': { lands: true, crashes: true },
  'a lost reply to': { lands: true, crashes: false },
};

function statusName({ currentReplicas, desiredReplicas, decisions = [], conditions = [] }) {
  const zero = conditions.find(({ type }) => type === 'ScaledToZero')?.status;
  return `status ${currentReplicas} to ${desiredReplicas}, decisions ${decisions.length}, zero ${zero}`;
}

/** Names writes by what they say, since their order and their pods differ from run to run. */
function namer() {
  const pods: string[] = [];
  return ({ method, path, body }: SeenRequest) => {
    const sent = JSON.parse(body || '{}');
    if (path.endsWith('/scale')) return `scale to ${sent.spec.replicas}`;
    if (path.endsWith('/status')) return statusName(sent.status);
    if (path.includes('/events')) return `event ${sent.reason ?? 'repeated'}`;
    if (!path.includes('/pods/')) throw new Error(`${method} ${path} is a write that this test does not know.`);
    if (!pods.includes(path)) pods.push(path);
    return `pod ${pods.indexOf(path) + 1}`;
  };
}

const isWrite = ({ method }: SeenRequest) => method !== 'GET';
const shows = (t: Trial, count: number) =>
  eventually(() => t.scaler.status(), {
    until: ({ currentReplicas, desiredReplicas }) => currentReplicas === count && desiredReplicas === count,
    what: `the status to show ${count} replicas`,
  });

/** Plays a step, with a fault at the write of this name. Returns the names of the writes that were made or spoilt. */
async function play(t: Trial, step, target?: string, fault?) {
  const [before, after] = step.counts.slice(-2);
  let replica: Replica = await t.begin(step.spec, { elected: false });
  step.prepare?.(t);
  await shows(t, before);
  await t.web.waitForPods(before);

  const nameOf = namer();
  const written = new Set<string>();
  const refresh = statusName(await t.scaler.status());
  let recovered: Promise<unknown> | undefined;
  let isOver = false;
  async function restart() {
    await t.end(replica, 'SIGKILL');
    step.onCrash?.(t);
    replica = await t.spawn({ elected: false });
    await replica.operator.ready();
  }
  const rule = replica.proxy.on({ when: isWrite }, async ({ request, response, forward, relay }) => {
    const name = nameOf(request);
    const isTarget = () => name === target && recovered === undefined;
    const reply = isTarget() && !fault.lands ? undefined : await forward();
    // A write that was refused, as after a conflict, will be made again. One that outlasts the step is left alone.
    if (reply && (reply.statusCode >= 300 || isOver)) return relay(reply);
    if (name !== refresh) written.add(name);
    if (!isTarget()) return relay(reply);
    recovered = fault.crashes ? restart() : buffer(reply);
    await recovered;
    response.destroy();
  });

  step.start(t);
  await t.web.reaches(after);
  await shows(t, after);
  await eventually(() => recovered !== undefined || [...written].some((name) => name.startsWith('event')));
  rule.remove();
  isOver = true;
  await recovered;
  await replica.operator.cycles(t.scaler, 2);

  expect(t.web.history).toEqual(step.counts);
  await t.web.waitForPods(after);
  await eventually(() => expect(t.marked()).toEqual([]), { what: 'the marks to go' });
  const { decisions = [] } = await t.scaler.status();
  expect(decisions.filter(({ to }) => to === after).length).toBeLessThanOrEqual(1);
  await step.goOn(t);
  await t.web.reaches(step.last);
  t.expectHistory([...step.counts, step.last]);
  return [...written];
}

const run = (step, target?: string, fault?) =>
  slots.run(trial(cluster, step.counts[0], (t) => play(t, step, target, fault)));

async function replay(step, target: string, fault) {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) if ((await run(step, target, fault)).includes(target)) return;
  throw new Error(`The operator did not make this write in ${ATTEMPTS} replays.`);
}

test.concurrent.each(Object.entries(STEPS))(
  '%s is taken once, and leaves no mark or stranded zero, whichever write fails',
  async (_, step) => {
    const writes = await run(step);
    expect(writes).toEqual(expect.arrayContaining(step.writes.map((pattern) => expect.stringMatching(pattern))));
    const failures = await Promise.all(
      writes.flatMap((write) =>
        Object.entries(FAULTS).map(([name, fault]) =>
          replay(step, write, fault).catch(({ message }) => `${name} "${write}": ${message}`),
        ),
      ),
    );
    expect(failures.filter(Boolean)).toEqual([]);
  },
  TIMEOUT_MS,
);
