/** A Deployment, its nodes and a metrics pipeline in virtual time, under a constant demand. Times are in seconds. */
export const STEP = 5;
const START_UP = 30;
const BURN = 3;
const SCRAPE = 15;
/** Kubernetes evicts the pods of a lost node after this long. */
const EVICTION = 300;
const GRACE = 120;

const at = (seconds) => (seconds === undefined ? undefined : new Date(seconds * 1000).toISOString());

export class TroubledCluster {
  now = 7200;
  pods = [];
  release = 0;
  /** What the troubles have set, and until when. */
  until = { crashing: 0, full: 0, late: 0, missing: 0 };
  #made = 0;
  #averages = [];

  constructor(replicas, work, limit, random) {
    Object.assign(this, { replicas, work, limit, random });
    for (let index = 0; index < replicas; index++) this.#create(0).ready = true;
  }

  get kept() {
    return this.pods.filter(({ deadline }) => deadline === undefined);
  }

  get serving() {
    return this.kept.filter(({ ready }) => ready);
  }

  get rollingOut() {
    return this.kept.some(({ release }) => release !== this.release);
  }

  some(share) {
    return this.serving.filter(() => this.random() < share);
  }

  restart(pod) {
    Object.assign(pod, {
      since: pod.ready ? this.now : pod.since,
      ready: false,
      restarts: (pod.restarts ?? 0) + 1,
      ranSince: pod.restarted ?? pod.started,
      restarted: this.now,
      readyAt: this.now + START_UP,
    });
  }

  lose(pod) {
    Object.assign(pod, { ready: false, since: this.now, lost: this.now, readyAt: Infinity, samples: [] });
  }

  /** A pod that serves keeps its share of the work for a while. */
  delete(pod) {
    const drain = pod.ready ? this.random() * GRACE : 0;
    Object.assign(pod, { deadline: this.now + GRACE, gone: pod.lost ? Infinity : this.now + drain });
  }

  step() {
    const now = (this.now += STEP);
    this.pods = this.pods.filter(({ gone = Infinity }) => gone > now);
    for (const pod of this.kept) {
      if (pod.started === undefined && now >= this.until.full)
        Object.assign(pod, { started: now, since: now, readyAt: now + START_UP });
      if (!pod.ready && now >= pod.readyAt) Object.assign(pod, { ready: true, since: now });
      if (now < this.until.crashing && pod.ready && now - pod.since >= 20 && this.random() < 0.2) this.restart(pod);
      if (now - pod.lost >= EVICTION) this.delete(pod);
    }
    this.#reconcile();
    this.#meter();
  }

  /** The pod as the API server shows it. */
  raw({ created, started, since, ready, restarted, restarts = 0, ranSince, lost, deadline }) {
    const status = (holds) => (holds ? 'True' : 'False');
    const conditions = [
      { type: 'PodScheduled', status: status(started !== undefined) },
      { type: 'ContainersReady', status: status(ready || lost) },
      { type: 'Ready', status: status(ready), lastTransitionTime: at(since) },
    ];
    const lastState = restarted && { terminated: { startedAt: at(ranSince), finishedAt: at(restarted) } };
    const container = {
      restartCount: restarts,
      lastState,
      state: { running: { startedAt: at(restarted ?? started) } },
    };
    return {
      metadata: { creationTimestamp: at(created), deletionTimestamp: at(deadline) },
      spec: {},
      status: {
        phase: started === undefined ? 'Pending' : 'Running',
        startTime: at(started),
        conditions,
        containerStatuses: [container],
      },
    };
  }

  read(kind, pods) {
    const lag = (most) => (this.now < this.until.late ? most : 0);
    const missing = () => this.now < this.until.missing && this.random() < 0.4;
    if (kind === 'perPod') {
      const samples = pods.map(({ samples, lateness }) => (missing() ? undefined : samples.at(-1 - lag(lateness))));
      return { kind, isCpu: true, samples, mostLoad: this.limit };
    }
    if (kind === 'scrape') {
      const load = Math.min(this.limit, this.work / this.pods.filter(({ ready }) => ready).length);
      const sample = { load, timeMs: this.now * 1000, windowMs: 0 };
      const samples = pods.map(({ ready }) => (ready && !missing() ? sample : undefined));
      return { kind: 'perPod', isCpu: false, samples, averageOverMs: 6000 };
    }
    const sample = this.#averages.at(-1 - lag(4));
    if (sample === undefined || missing()) return undefined;
    return { kind, sample: kind === 'total' ? { ...sample, load: this.work } : sample };
  }

  #create(created) {
    const started = created === 0 ? 0 : undefined;
    const lateness = Math.floor(this.random() * 5);
    const pod = {
      name: `web-${this.#made++}`,
      release: this.release,
      created,
      started,
      since: created,
      samples: [],
      used: 0,
      lateness,
    };
    this.pods.push(pod);
    return pod;
  }

  /** A rolling update with a surge of a quarter. As in a ReplicaSet, pods that do not serve go first. */
  #reconcile() {
    const { replicas, release } = this;
    const inOrder = (pods) =>
      pods.toSorted((a, b) => Number(a.ready ?? 0) - Number(b.ready ?? 0) || b.created - a.created);
    const current = this.kept.filter((pod) => pod.release === release);
    if (current.length > replicas) for (const pod of inOrder(current).slice(0, -replicas)) this.delete(pod);
    for (const pod of inOrder(this.kept.filter((pod) => pod.release !== release))) {
      if (!pod.ready || this.serving.length > Math.ceil(0.75 * replicas)) this.delete(pod);
    }
    const room = Math.min(replicas - current.length, Math.ceil(1.25 * replicas) - this.kept.length);
    for (let made = 0; made < room; made++) this.#create(this.now);
  }

  #meter() {
    const working = this.pods.filter(({ ready }) => ready);
    const share = Math.min(this.limit, this.work / working.length);
    const running = this.pods.filter(({ started, lost }) => started !== undefined && !lost);
    for (const pod of running) pod.used += (pod.ready ? share : BURN) * STEP;
    if (this.now % SCRAPE !== 0) return;
    const window = { timeMs: this.now * 1000, windowMs: SCRAPE * 1000 };
    for (const pod of running) {
      pod.samples = [...pod.samples.slice(-4), { ...window, load: pod.used / SCRAPE }];
      pod.used = 0;
    }
    this.#averages = [...this.#averages.slice(-4), working.length > 0 ? { ...window, load: share } : undefined];
  }
}
