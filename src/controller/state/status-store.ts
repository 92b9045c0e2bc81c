import { setTimeout as delay } from 'node:timers/promises';
import { API_VERSION, KIND, SCALERS, type StoredScaler } from '../../api/scaler.ts';
import { conditionOf, type ScalerStatus } from '../../api/status.ts';
import type { Decision } from '../../decision/decision.ts';
import { Abandoned, hasStatus } from '../../kube/errors.ts';
import { resourcePath } from '../../kube/resource.ts';
import { WorkQueue } from '../../kube/work-queue.ts';
import { specOf, type Scaler } from '../cache/scalers.ts';
import type { Context } from '../context.ts';
import { isPredecessors, isStoredAs, noteSent } from './inheritance.ts';
import { lastKnownCount, type Memory } from './memory.ts';
import type { Scene } from '../observe/observe.ts';
import type { Problem } from '../problem.ts';
import { describeFailure } from '../api-failure.ts';
import { OUR_ZERO, stamp } from '../report/conditions.ts';
import { pastOf } from '../report/status.ts';
import { isNews, isRefreshDue } from '../report/urgency.ts';

const METADATA_ONLY = 'application/json;as=PartialObjectMetadata;g=meta.k8s.io;v=v1,application/json';
const ATTEMPT = { verbs: 'get and update', resource: SCALERS, subresource: 'status' };
/** A status waits behind every other request, so a burst of scale writes may keep it a while. */
const TIMEOUT_MS = 30_000;
/** The rest wait as keys, which take no memory, and are written as they stand when their turn comes. */
const MAX_WRITING = 32;
const DRAIN_POLL_MS = 10;

/** Writes statuses apart from the cycles, so that a slow or failed write neither delays nor repeats one. */
export class StatusWriter {
  readonly queue: WorkQueue<string>;
  /** The scalers whose last status write was refused for want of a permission. */
  private readonly forbidden = new Set<string>();
  private stopped = false;

  constructor(
    private readonly context: Context,
    private readonly memoryOf: (key: string) => Memory | undefined,
  ) {
    this.queue = new WorkQueue((key) => this.write(key, 'low', TIMEOUT_MS), {
      maxRunning: MAX_WRITING,
      retry: { firstMs: 250, maxMs: 15_000 },
      onError: (key, error) => context.log.warn({ scaler: key }, describeFailure(error, ATTEMPT, '').message),
    });
  }

  /** Queues the scaler's newest status, if it is news or if it is the scaler's turn. */
  offer(scaler: Scaler, cycle: number): void {
    const { key } = scaler;
    const stored = this.context.cluster.scalers.get(key)?.status;
    const next = this.memoryOf(key)?.status;
    const spec = specOf(scaler);
    if (next && (isRefreshDue(key, cycle, spec) || isNews(stored, next, spec))) this.queue.add(key);
  }

  /**
   * A successor needs to know that a zero is ours, and the count before a change, to see that there was one. For a
   * growth an older count will do.
   */
  async recordIntent(scaler: Scaler, scene: Scene, { from, to }: Decision): Promise<Problem | undefined> {
    const memory = this.memoryOf(scaler.key);
    const targetUID = scene.memory.uid;
    const known = scaler.status?.targetUID === targetUID && (to > from || lastKnownCount(scaler.status) === from);
    if (memory === undefined || (known && to > 0 && !this.forbidden.has(scaler.key))) return undefined;

    const before = memory.status;
    const { decisions, lastScaleTime } = pastOf(before, targetUID);
    const keepsClaim = to > 0 && scene.memory.ownsZero;
    const conditions = (before.conditions ?? []).filter(({ type }) => keepsClaim || type !== OUR_ZERO.type);
    if (to === 0) conditions.push(...stamp([OUR_ZERO], before, scaler.generation, Date.now()));
    const counts = { currentReplicas: from, desiredReplicas: from };
    memory.status = { ...before, ...counts, targetUID, decisions, lastScaleTime, conditions };
    try {
      await this.write(scaler.key, 'high', Math.min(5000, scene.spec.periodSeconds * 500));
      return undefined;
    } catch (error) {
      return describeFailure(error, ATTEMPT, 'FailedUpdateStatus');
    }
  }

  forget(key: string): void {
    this.queue.remove(key);
    this.forbidden.delete(key);
  }

  /** Gives the cycles in progress, and then the statuses that are owed, `graceMs` in all. */
  async stop(cyclesEnded: Promise<void>, graceMs: number): Promise<void> {
    const deadlineMs = performance.now() + graceMs;
    await Promise.race([cyclesEnded, delay(graceMs / 2, undefined, { ref: false })]);
    while (this.queue.depth + this.queue.running > 0 && performance.now() < deadlineMs) await delay(DRAIN_POLL_MS);
    this.stopped = true;
    void this.queue.stop();
  }

  /** Conditional on the resource version, so that a write that was held up cannot undo a later one. */
  private async write(key: string, priority: 'high' | 'low', timeoutMs: number): Promise<void> {
    const { client, cluster, leads } = this.context;
    const scaler = cluster.scalers.get(key);
    const memory = this.memoryOf(key);
    if (scaler === undefined || memory === undefined) return;
    const { namespace, name, uid } = scaler;
    const path = resourcePath(SCALERS, namespace, name, 'status');
    const put = (resourceVersion: string, status: ScalerStatus): Promise<unknown> => {
      noteSent(memory, status);
      return client.request({
        method: 'PUT',
        path,
        body: { apiVersion: API_VERSION, kind: KIND, metadata: { namespace, name, uid, resourceVersion }, status },
        accept: METADATA_ONLY,
        priority,
        timeoutMs,
        guard: () => !this.stopped && leads() && !dropsOurZero(status, memory.status),
      });
    };

    try {
      if (priority === 'low' && isStoredAs(memory.status, scaler.status)) return;
      if (isPredecessors(memory, scaler.status)) throw new Abandoned('another operator has just written it');
      await put(scaler.resourceVersion, memory.status).catch(async (error: unknown) => {
        if (!hasStatus(error, 409) || memory.inheritance) throw error;
        const { metadata } = await client.request<StoredScaler>({ path, accept: METADATA_ONLY, priority, timeoutMs });
        if (metadata.uid !== uid) throw error;
        await put(metadata.resourceVersion, memory.status);
      });
      memory.inheritance = undefined;
      this.forbidden.delete(key);
    } catch (error) {
      if (hasStatus(error, 403) && this.memoryOf(key) === memory) this.forbidden.add(key);
      if (priority === 'high' || !(hasStatus(error, 404) || error instanceof Abandoned)) throw error;
    }
  }
}

/** A status that waited in line while we recorded a zero must not go out and race that record. */
function dropsOurZero(sending: ScalerStatus, newest: ScalerStatus): boolean {
  const claims = (status: ScalerStatus): boolean => conditionOf(status, OUR_ZERO.type)?.status === 'True';
  return claims(newest) && !claims(sending);
}
