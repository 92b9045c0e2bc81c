/** A Deployment and its kubelets, in virtual time. */
import { mixSeed } from '../../src/decision/random.ts';
import { STEP_SECONDS, type Workload } from './workload.ts';

/** The clock at the start of a run. The first pods were created at 0. */
export const START_MS = 86_400_000;
export const STEP_MS = STEP_SECONDS * 1000;

export interface Pod {
  readonly name: string;
  readonly release: number;
  readonly createdMs: number;
  /** Absent while it is Pending. */
  startedMs?: number;
  restartedMs?: number;
  restarts: number;
  isReady: boolean;
  /** When `isReady` last changed. */
  sinceMs: number;
  deletedMs?: number;
  isGone: boolean;
  overloadedMs: number;
}

/**
 * A number in [0, 1) that depends on its arguments alone. So a time and a place in the fleet have the same luck under
 * both autoscalers, whatever each has done before.
 */
export function luck(...parts: number[]): number {
  return mixSeed(...parts) / 2 ** 32;
}

export class Deployment {
  nowMs: number;
  /** Oldest first, with those that are being deleted. */
  pods: Pod[] = [];
  #release = 0;
  #made = 0;

  constructor(
    private readonly workload: Workload,
    public replicas: number,
    nowMs: number,
    private readonly onChange: (pod: Readonly<Pod>, nowMs: number) => void,
  ) {
    this.nowMs = nowMs;
    while (this.#made < replicas) this.#change(this.#create(0), { startedMs: 0, isReady: true, sinceMs: 60_000 });
  }

  get kept(): Pod[] {
    return this.pods.filter(({ deletedMs }) => deletedMs === undefined);
  }

  get serving(): Pod[] {
    return this.pods.filter(isServing);
  }

  get isRollingOut(): boolean {
    return this.kept.some(({ release }) => release !== this.#release);
  }

  scale(replicas: number): void {
    this.replicas = replicas;
    this.#reconcile();
  }

  /** Ends a step in which each serving pod was offered this load. */
  advance(load: number): void {
    const { seed, rolloutsAtSeconds, restarts, diesOfOverload, cpuLimit } = this.workload;
    const seconds = ((this.nowMs += STEP_MS) - START_MS) / 1000;
    if (rolloutsAtSeconds.includes(seconds)) this.#release++;
    const { serving } = this;
    const crashing = Math.ceil(serving.length * (restarts.find(({ atSeconds }) => atSeconds === seconds)?.share ?? 0));
    for (const [place, pod] of serving.entries()) {
      pod.overloadedMs = diesOfOverload && load > Math.min(cpuLimit, 2) ? pod.overloadedMs + STEP_MS : 0;
      // A probe must fail for 30 to 60 s. The kubelet's back-off is left out.
      if (place < crashing || pod.overloadedMs > 30_000 * (1 + luck(seed, place))) this.#restart(pod);
    }
    for (const pod of this.pods) this.#age(pod);
    this.pods = this.pods.filter(({ isGone }) => !isGone);
    this.#reconcile();
  }

  #age(pod: Pod): void {
    const { nowMs } = this;
    const { pendingSeconds, startupSeconds, drainSeconds } = this.workload;
    const { createdMs, startedMs, restartedMs, deletedMs } = pod;
    if (deletedMs !== undefined) {
      if (nowMs - deletedMs >= drainSeconds * 1000) this.#change(pod, { isGone: true });
    } else if (startedMs === undefined) {
      if (nowMs - createdMs >= pendingSeconds * 1000) this.#change(pod, { startedMs: nowMs, sinceMs: nowMs });
    } else if (!pod.isReady && nowMs - (restartedMs ?? startedMs) >= startupSeconds * 1000) {
      this.#change(pod, { isReady: true, sinceMs: nowMs });
    }
  }

  /** A rolling update with the default surge and unavailability of a quarter. Only the new release gains pods. */
  #reconcile(): void {
    const { replicas, kept } = this;
    const current = kept.filter(({ release }) => release === this.#release);
    if (current.length === replicas && kept.length === replicas) return;
    for (const pod of inRemovalOrder(current).slice(0, -replicas)) this.#delete(pod);
    let spare = this.serving.length - Math.ceil(0.75 * replicas);
    for (const pod of inRemovalOrder(kept.filter(({ release }) => release !== this.#release))) {
      if (!pod.isReady || spare-- > 0) this.#delete(pod);
    }
    const room = Math.min(replicas - current.length, Math.ceil(1.25 * replicas) - this.kept.length);
    for (let made = 0; made < room; made++) this.onChange(this.#create(this.nowMs), this.nowMs);
  }

  #create(createdMs: number): Pod {
    const identity = { name: `web-${this.#made++}`, release: this.#release, createdMs };
    // Every field is there from the start, which keeps the runs fast.
    const unset = { startedMs: undefined, restartedMs: undefined, deletedMs: undefined };
    const pod = {
      ...identity,
      ...unset,
      restarts: 0,
      isReady: false,
      sinceMs: createdMs,
      isGone: false,
      overloadedMs: 0,
    };
    this.pods.push(pod);
    return pod;
  }

  #restart(pod: Pod): void {
    const { nowMs } = this;
    this.#change(pod, {
      isReady: false,
      sinceMs: nowMs,
      restartedMs: nowMs,
      restarts: pod.restarts + 1,
      overloadedMs: 0,
    });
  }

  #delete(pod: Pod): void {
    this.#change(pod, { deletedMs: this.nowMs });
  }

  #change(pod: Pod, change: Partial<Pod>): void {
    this.onChange(Object.assign(pod, change), this.nowMs);
  }
}

export function isServing({ isReady, deletedMs }: Pod): boolean {
  return isReady && deletedMs === undefined;
}

/** As in a ReplicaSet: Pending pods, then unready ones, then those that became Ready last. */
function inRemovalOrder(pods: readonly Pod[]): Pod[] {
  const rank = ({ startedMs, isReady }: Pod): number => Number(startedMs !== undefined) + Number(isReady);
  return pods.toSorted((a, b) => rank(a) - rank(b) || b.sinceMs - a.sinceMs);
}
