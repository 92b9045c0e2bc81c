import { conditionOf } from '../api/status.ts';
import { WorkQueue } from '../kube/work-queue.ts';
import { specOf, type Scaler } from './cache/scalers.ts';
import type { Context } from './context.ts';
import { runCycle } from './cycle.ts';
import { inherit, isPredecessors, isStoredAs } from './state/inheritance.ts';
import type { Memory } from './state/memory.ts';
import { announceCycle } from './report/announce.ts';
import { statusAfter } from './report/status.ts';
import { StatusWriter } from './state/status-store.ts';
import type { ScalerTally, Telemetry } from '../operator/telemetry.ts';
import { nextCycleMs } from './beat.ts';

const INVALID_SPEC_PERIOD_SECONDS = 60;

interface Entry extends Memory {
  readonly uid: string;
  readonly tally: ScalerTally;
  /** The generation of the last cycle, and when the next is due. */
  generation?: number;
  dueMs: number;
  /** No cycle is brought forward before this time, so that we never race another writer. */
  calmUntilMs: number;
}

/** Runs each scaler's cycles for one term of leadership. The next term starts from the stored statuses. */
export class Controller {
  private readonly entries = new Map<string, Entry>();
  private readonly context: Context;
  private readonly queue: WorkQueue<string>;
  private readonly statuses: StatusWriter;
  private stopped = false;

  constructor(
    context: Context,
    private readonly telemetry: Telemetry,
  ) {
    this.context = { ...context, leads: () => !this.stopped && context.leads() };
    this.statuses = new StatusWriter(context, (key) => this.entries.get(key));
    this.queue = new WorkQueue((key, latenessMs) => this.reconcile(key, latenessMs), {
      onError: (key, error) => context.log.error({ scaler: key, err: error }, 'report failed'),
    });
    telemetry.follow({ scalers: this.entries, queues: { cycles: this.queue, status: this.statuses.queue } });
    context.cluster.listener = {
      onScaler: (current, previous) => this.onScaler(current, previous),
      onTarget: (scaler) => this.onTarget(scaler),
    };
    for (const scaler of context.cluster.scalers.ours()) this.onScaler(scaler, undefined);
  }

  /** No scale write starts after this call. Statuses that are still owed get `graceMs` to be written. */
  async stop(graceMs: number): Promise<void> {
    this.stopped = true;
    this.context.cluster.listener = undefined;
    this.telemetry.follow(undefined);
    await this.statuses.stop(this.queue.stop(), graceMs);
  }

  private async reconcile(key: string, latenessMs: number): Promise<void> {
    const scaler = this.context.cluster.scalers.get(key);
    const entry = this.entries.get(key);
    if (scaler === undefined || entry === undefined) return;
    if (!this.beginCycle(scaler, entry)) return;
    if (isPredecessors(entry, scaler.status)) Object.assign(entry, inherit(scaler.status));

    const startedMs = performance.now();
    const outcome = await runCycle(this.context, scaler, entry, (scene, decision) =>
      this.statuses.recordIntent(scaler, scene, decision),
    );
    if (this.entries.get(key) !== entry) return;

    const before = entry.status;
    entry.status = statusAfter(before, scaler.generation, outcome, Date.now());
    this.statuses.offer(scaler, entry.tally.cycles);
    announceCycle(this.context, scaler, outcome, before, entry.status);
    this.telemetry.countCycle(entry.tally, outcome, { latenessMs, durationMs: performance.now() - startedMs });
  }

  /** Books the next cycle, and says whether one is due now. A retry or a stray wake-up never makes one due. */
  private beginCycle(scaler: Scaler, entry: Entry): boolean {
    const nowMs = performance.now();
    const early = nowMs < entry.dueMs - 1;
    const isDue = !early || entry.generation !== scaler.generation || this.cannotWait(scaler, entry);
    if (isDue) {
      const periodMs = (specOf(scaler)?.periodSeconds ?? INVALID_SPEC_PERIOD_SECONDS) * 1000;
      const onTime = !early && nowMs - entry.dueMs < periodMs / 2;
      if (early && entry.generation === scaler.generation) entry.calmUntilMs = nowMs + periodMs;
      entry.dueMs = nextCycleMs(onTime ? entry.dueMs : nowMs, periodMs, scaler.namespace);
      entry.generation = scaler.generation;
    }
    this.queue.add(scaler.key, entry.dueMs);
    return isDue;
  }

  /** Neither case draws twice in a period: the last cycle had no target to draw for, or this one will only clamp. */
  private cannotWait(scaler: Scaler, entry: Entry): boolean {
    const spec = specOf(scaler);
    const replicas = spec && this.context.cluster.workloads.get(scaler.namespace, spec.scaleTargetRef)?.replicas;
    if (spec === undefined || replicas === undefined || performance.now() < entry.calmUntilMs) return false;
    if (conditionOf(entry.status, 'Ready')?.reason === 'TargetNotFound') return true;
    const writes = !spec.paused && !spec.dryRun && this.context.cluster.rivals.of(scaler) === undefined;
    return writes && replicas > 0 && (replicas < spec.minReplicas || replicas > spec.maxReplicas);
  }

  private onScaler(current: Scaler | undefined, previous: Scaler | undefined): void {
    if (previous && previous.uid !== current?.uid) {
      this.entries.delete(previous.key);
      this.queue.remove(previous.key);
      this.statuses.forget(previous.key);
      this.context.events.forget(previous.uid);
    }
    if (current === undefined) return;
    const { key, uid, namespace, name, status = { observedGeneration: -1 } } = current;
    const entry = this.entries.get(key);
    if (entry === undefined) {
      const tally = { namespace, name, cycles: 0, scaleUps: 0, scaleDowns: 0, latenessMs: 0 };
      this.entries.set(key, { uid, tally, dueMs: performance.now(), calmUntilMs: 0, ...inherit(status) });
    } else if (isStoredAs(entry.status, status)) {
      // Our own write has come back. One copy of its decisions will do.
      entry.status = status;
    }
    if (entry?.generation !== current.generation) this.queue.add(key);
  }

  private onTarget(scaler: Scaler): void {
    const entry = this.entries.get(scaler.key);
    if (entry && this.cannotWait(scaler, entry)) this.queue.add(scaler.key);
  }
}
