import { openWindowsAt } from '../api/schedule/open-windows.ts';
import { settingsAt } from '../api/settings.ts';
import { isOutOfBounds } from '../decision/limits.ts';
import { WorkQueue } from '../kube/work-queue.ts';
import type { Outcome } from './apply/apply.ts';
import { nextCycleMs } from './beat.ts';
import { periodOf, specOf, type Scaler } from './cache/scalers.ts';
import type { Context } from './context.ts';
import { runCycle } from './cycle.ts';
import { inherit, isPredecessors, isStoredAs, type ScalerState } from './state/scaler-state.ts';
import { StatusStore } from './state/status-store.ts';

const AFTER_EDGE_MS = 15_000;

/** A scaler's state, and when its cycles run. */
interface Entry extends ScalerState {
  /** The generation of the last cycle. */
  generation?: number;
  /** A cycle is brought forward at most once a period, so that we never race another writer. */
  mayRunEarlyFromMs: number;
  targetMissing?: boolean;
  /** When the schedules next need a cycle, whatever the period, on the `Date.now()` clock. */
  edgeMs: number;
}

export type CycleListener = (
  state: ScalerState,
  outcome: Outcome,
  timing: { latenessMs: number; durationMs: number },
) => void;

/** Runs each scaler's cycles for one term of leadership. The next term starts from the stored statuses. */
export class Controller {
  readonly entries = new Map<string, Entry>();
  readonly queues: Readonly<Record<'cycles' | 'status', WorkQueue<string>>>;
  private readonly context: Context;
  private stopped = false;

  constructor(
    context: Omit<Context, 'statuses'>,
    private readonly onCycle: CycleListener,
  ) {
    const statuses = new StatusStore(context, (key) => this.entries.get(key));
    this.context = { ...context, statuses, leads: () => !this.stopped && context.leads() };
    const cycles = new WorkQueue<string>((key, latenessMs) => this.reconcile(key, latenessMs), {
      onError: (key, error) => context.log.error({ scaler: key, err: error }, 'report failed'),
    });
    this.queues = { cycles, status: statuses.queue };
    context.cache.listener = {
      onScaler: (current, previous) => this.onScaler(current, previous),
      onTarget: (scaler) => {
        const entry = this.entries.get(scaler.key);
        if (entry && this.cannotWait(scaler, entry)) cycles.add(scaler.key);
      },
    };
    for (const scaler of context.cache.scalers.ours()) this.onScaler(scaler, undefined);
  }

  /** No scale write starts after this call. Statuses that are still owed get `graceMs` to be written. */
  async stop(graceMs: number): Promise<void> {
    this.stopped = true;
    this.context.cache.listener = undefined;
    await this.context.statuses.stop(this.queues.cycles.stop(), graceMs);
  }

  private async reconcile(key: string, latenessMs: number): Promise<void> {
    const scaler = this.context.cache.scalers.get(key);
    const entry = this.entries.get(key);
    if (scaler === undefined || entry === undefined || !this.beginCycle(scaler, entry)) return;
    if (isPredecessors(entry, scaler.status)) Object.assign(entry, inherit(scaler.status));

    const startedMs = performance.now();
    const outcome = await runCycle(this.context, scaler, entry);
    entry.cycles++;
    entry.targetMissing = outcome.kind === 'undecided' && outcome.problem.reason === 'TargetNotFound';
    if (specOf(scaler)?.schedules && needsRetry(outcome)) {
      entry.edgeMs = Math.min(entry.edgeMs, Date.now() + AFTER_EDGE_MS);
      this.queues.cycles.add(key, performance.now() + AFTER_EDGE_MS);
    }
    this.onCycle(entry, outcome, { latenessMs, durationMs: performance.now() - startedMs });
  }

  /** Schedules the next cycle, and says whether one is due now. A retry or a stray wake-up never makes one due. */
  private beginCycle(scaler: Scaler, entry: Entry): boolean {
    const nowMs = performance.now();
    const early = nowMs < entry.dueMs - 1;
    const hasNewSettings = entry.generation !== scaler.generation || Date.now() >= entry.edgeMs;
    const isDue = !early || hasNewSettings || this.cannotWait(scaler, entry);
    if (isDue) {
      const periodMs = periodOf(scaler) * 1000;
      const onTime = !early && nowMs - entry.dueMs < periodMs / 2;
      if (early && !hasNewSettings) entry.mayRunEarlyFromMs = nowMs + periodMs;
      entry.dueMs = nextCycleMs(onTime ? entry.dueMs : nowMs, periodMs, scaler.namespace);
      entry.generation = scaler.generation;
      entry.edgeMs = openWindowsAt(specOf(scaler)?.schedules, Date.now()).untilMs;
    }
    this.queues.cycles.add(scaler.key, Math.min(entry.dueMs, nowMs + entry.edgeMs - Date.now()));
    return isDue;
  }

  /** Neither case draws twice in a period: the last cycle had no target to draw for, or this one will only clamp. */
  private cannotWait(scaler: Scaler, entry: Entry): boolean {
    const { workloads, rivals } = this.context.cache;
    const spec = specOf(scaler);
    const replicas = spec && workloads.get(scaler.namespace, spec.scaleTargetRef)?.replicas;
    if (spec === undefined || replicas === undefined || performance.now() < entry.mayRunEarlyFromMs) return false;
    if (entry.targetMissing) return true;
    const writes = !spec.paused && !spec.dryRun && rivals.of(scaler) === undefined;
    return writes && isOutOfBounds(settingsAt(spec, Date.now()), replicas);
  }

  private onScaler(current: Scaler | undefined, previous: Scaler | undefined): void {
    if (previous && previous.uid !== current?.uid) {
      this.entries.delete(previous.key);
      for (const queue of Object.values(this.queues)) queue.remove(previous.key);
      this.context.events.forget(previous.uid);
    }
    if (current === undefined) return;
    const { key, namespace, name, status = { observedGeneration: -1 } } = current;
    const entry = this.entries.get(key);
    if (entry === undefined) {
      const timing = { cycles: 0, dueMs: performance.now(), mayRunEarlyFromMs: 0, edgeMs: Infinity };
      this.entries.set(key, { namespace, name, ...timing, ...inherit(status) });
    } else if (isStoredAs(entry.status, status)) {
      // Our own write has come back. One copy of its decisions will do.
      entry.status = status;
    }
    if (entry?.generation !== current.generation) this.queues.cycles.add(key);
  }
}

/** Whether a cycle may have failed to put the bounds in force, or did only that. Neither draws, so neither uses up its period. */
function needsRetry(outcome: Outcome): boolean {
  if (outcome.kind === 'undecided') return true;
  const { paused, dryRun } = outcome.snapshot.spec;
  return outcome.decision.proposal.kind === 'Clamp' && !paused && !dryRun;
}
