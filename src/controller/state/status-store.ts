import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Why } from '../../api/reasons.ts';
import { API_VERSION, KIND, SCALERS, type StoredScaler } from '../../api/scaler.ts';
import type { ScalerStatus } from '../../api/status.ts';
import type { Decision } from '../../decision/decision.ts';
import { Abandoned, hasStatus } from '../../kube/errors.ts';
import type { KubeClient } from '../../kube/http/client.ts';
import { resourcePath } from '../../kube/resource.ts';
import { WorkQueue } from '../../kube/work-queue.ts';
import { describeFailure } from '../api-failure.ts';
import type { Cache } from '../cache/cache.ts';
import { appliedMetadata, type Scaler } from '../cache/scalers.ts';
import type { Memory } from './memory.ts';
import { claimsZero, lastKnownCount, withIntent } from './record.ts';
import { isPredecessors, isStoredAs, noteSent, type ScalerState } from './scaler-state.ts';

const METADATA_ONLY = 'application/json;as=PartialObjectMetadata;g=meta.k8s.io;v=v1,application/json';
const ATTEMPT = { verbs: 'get and update', resource: SCALERS, subresource: 'status' };
/** A status waits behind every other request, so a burst of scale writes may keep it a while. */
const TIMEOUT_MS = 30_000;
/** The rest wait as keys, which take no memory, and are written as they stand when their turn comes. */
const MAX_WRITING = 32;
const DRAIN_POLL_MS = 10;

/** Writes statuses apart from the cycles, so that a slow or failed write neither delays nor repeats one. */
export class StatusStore {
  readonly queue: WorkQueue<string>;
  private stopped = false;

  constructor(
    private readonly context: { client: KubeClient; cache: Cache; log: Logger; leads: () => boolean },
    private readonly stateOf: (key: string) => ScalerState | undefined,
  ) {
    this.queue = new WorkQueue((key) => this.write(key, 'low', TIMEOUT_MS), {
      maxRunning: MAX_WRITING,
      retry: { firstMs: 250, maxMs: 15_000 },
      onError: (key, error) =>
        context.log.warn({ scaler: key }, describeFailure(error, ATTEMPT, 'FailedUpdateStatus').message),
    });
  }

  /**
   * A successor needs to know that a zero is ours, and the count before a change, to see that there was one. For a
   * growth an older count will do.
   */
  async recordIntent(
    scaler: Scaler,
    memory: Memory,
    decision: Decision,
    periodSeconds: number,
  ): Promise<Why | undefined> {
    const { from, to } = decision;
    const state = this.stateOf(scaler.key);
    const known = scaler.status?.targetUID === memory.uid && (to > from || lastKnownCount(scaler.status) === from);
    if (state === undefined || (known && to > 0 && !state.statusForbidden)) return undefined;

    state.status = withIntent(state.status, memory, decision, scaler.generation);
    try {
      await this.write(scaler.key, 'high', Math.min(5000, periodSeconds * 500));
      return undefined;
    } catch (error) {
      return describeFailure(error, ATTEMPT, 'FailedUpdateStatus');
    }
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
    const { client, cache, leads } = this.context;
    const scaler = cache.scalers.get(key);
    const state = this.stateOf(key);
    if (scaler === undefined || state === undefined) return;
    const { namespace, name, uid } = scaler;
    const path = resourcePath(SCALERS, namespace, name, 'status');
    const put = (
      { resourceVersion, applied }: Pick<Scaler, 'resourceVersion' | 'applied'>,
      status: ScalerStatus,
    ): Promise<unknown> => {
      noteSent(state, status);
      return client.request({
        method: 'PUT',
        path,
        body: {
          apiVersion: API_VERSION,
          kind: KIND,
          metadata: { namespace, name, uid, resourceVersion, ...applied },
          status,
        },
        accept: METADATA_ONLY,
        priority,
        timeoutMs,
        // A status that waited in line while we recorded a zero must not go out and race that record.
        guard: () => !this.stopped && leads() && (claimsZero(status) || !claimsZero(state.status)),
      });
    };

    try {
      if (priority === 'low' && isStoredAs(state.status, scaler.status)) return;
      if (isPredecessors(state, scaler.status)) throw new Abandoned('another operator has just written it');
      await put(scaler, state.status).catch(async (error: unknown) => {
        if (!hasStatus(error, 409) || state.inheritance) throw error;
        const stored = await client.request<StoredScaler>({ path, accept: METADATA_ONLY, priority, timeoutMs });
        if (stored.metadata.uid !== uid) throw error;
        await put({ resourceVersion: stored.metadata.resourceVersion, applied: appliedMetadata(stored) }, state.status);
      });
      state.inheritance = undefined;
      state.statusForbidden = false;
    } catch (error) {
      if (hasStatus(error, 403)) state.statusForbidden = true;
      if (priority === 'high' || !(hasStatus(error, 404) || error instanceof Abandoned)) throw error;
    }
  }
}
