/* eslint-disable @typescript-eslint/no-unsafe-class-instance-assignment, @typescript-eslint/no-misused-spread -- The client declares its JSON shapes as classes. */
import type { V1Lease } from '@kubernetes/client-node';
import { V1MicroTime } from '@kubernetes/client-node/dist/types.js';
import type { KubeClient, KubeRequest } from './http/client.ts';
import { hasStatus } from './errors.ts';
import { resourcePath } from './resource.ts';
import { elapsedMs, instant, pause, type Instant } from './timing.ts';

export interface LeaseTiming {
  /** How long others wait for a holder that has gone quiet. */
  readonly leaseMs: number;
  /** How long the holder goes on without a renewal. The rest of the lease is for its last writes to land. */
  readonly renewDeadlineMs: number;
  readonly renewMs: number;
  /** How often a candidate looks, and a holder tries again. A handover takes at most one; after a kill, a lease and two. */
  readonly pollMs: number;
}

export interface LeaderElectorOptions {
  readonly namespace: string;
  readonly name: string;
  /** Must differ between processes. */
  readonly identity: string;
  readonly onStarted: () => void;
  /** Follows each `onStarted` once: when the lease is lost, or at `stop`. */
  readonly onStopped: () => void;
  readonly onError: (error: unknown) => void;
  readonly timing?: LeaseTiming;
}

export const LEASES = { group: 'coordination.k8s.io', version: 'v1', plural: 'leases' };
const TIMING: LeaseTiming = { leaseMs: 15_000, renewDeadlineMs: 10_000, renewMs: 2000, pollMs: 1000 };
const RELEASE_ATTEMPTS = 2;

/** Competes for a Lease until it is stopped. Clocks need not agree: a lease is timed from when it was seen to change. */
export class LeaderElector {
  private readonly timing: LeaseTiming;
  private readonly stopping = new AbortController();
  private running: Promise<void> | undefined;
  private stopped: Promise<void> | undefined;
  /** While leading: when the last successful renewal was sent, which is before any rival can have seen it. */
  private renewed: Instant | undefined;
  private expiry: NodeJS.Timeout | undefined;
  /** The reply to our last write, if that is known to be the last thing that we did. It saves a read. */
  private written: V1Lease | undefined;
  /** Whether a write of ours, perhaps one with a lost reply, may have made us the holder. */
  private mayHold = false;
  private rival: { readonly record: string; readonly expiresAtMs: number } | undefined;

  constructor(
    private readonly client: Pick<KubeClient, 'request'>,
    private readonly options: LeaderElectorOptions,
  ) {
    this.timing = options.timing ?? TIMING;
  }

  start(): void {
    this.running ??= this.run();
  }

  /** Read from the clocks, so that a process that was frozen says no before any of its timers has fired. */
  isLeader(): boolean {
    return this.renewed !== undefined && elapsedMs(this.renewed) < this.timing.renewDeadlineMs;
  }

  /** Hands the lease over at once, so the caller must have stopped its work. Never rejects. */
  stop(): Promise<void> {
    this.stopping.abort();
    this.stepDown();
    return (this.stopped ??= this.release());
  }

  private async run(): Promise<void> {
    while (!this.stopping.signal.aborted) {
      try {
        await this.compete();
      } catch (error) {
        // A conflict is a race that another won, or our own write whose reply was lost. The next read tells which.
        if (!hasStatus(error, 409)) this.options.onError(error);
      }
      await pause(this.written === undefined ? this.timing.pollMs : this.timing.renewMs, this.stopping.signal);
    }
  }

  private async compete(): Promise<void> {
    const known = this.isLeader() ? this.written : undefined;
    this.written = undefined;
    const lease = known ?? (await this.read());
    if (this.heldByRival(lease)) this.stepDown();
    else if (!this.stopping.signal.aborted) await this.claim(lease);
  }

  private heldByRival(lease: V1Lease | undefined): boolean {
    // If the Lease was deleted its holder may still be at work, so what was last seen stands.
    if (lease !== undefined) {
      const { holderIdentity, renewTime, leaseDurationSeconds } = lease.spec ?? {};
      const record = JSON.stringify([holderIdentity, renewTime]);
      this.mayHold = holderIdentity === this.options.identity;
      if (!holderIdentity || this.mayHold) this.rival = undefined;
      else if (record !== this.rival?.record) {
        const leaseMs = leaseDurationSeconds === undefined ? this.timing.leaseMs : leaseDurationSeconds * 1000;
        this.rival = { record, expiresAtMs: performance.now() + leaseMs };
      }
    }
    return this.rival !== undefined && performance.now() < this.rival.expiresAtMs;
  }

  private async claim(lease: V1Lease | undefined): Promise<void> {
    const { identity, name } = this.options;
    const sent = instant();
    const now = new V1MicroTime(sent.wallMs);
    const leaseTransitions = lease === undefined ? 0 : (lease.spec?.leaseTransitions ?? 0) + 1;
    const spec = {
      ...lease?.spec,
      ...(lease?.spec?.holderIdentity === identity ? {} : { acquireTime: now, leaseTransitions }),
      holderIdentity: identity,
      leaseDurationSeconds: Math.ceil(this.timing.leaseMs / 1000),
      renewTime: now,
    };
    // A lease that was not ours a moment ago may have had another holder, whose work we have yet to see.
    if (lease !== undefined && lease.spec?.holderIdentity !== identity) this.stepDown();
    this.mayHold = true;
    this.written = await this.send(lease === undefined ? 'POST' : 'PUT', { metadata: { name }, ...lease, spec });
    this.lead(sent);
  }

  private lead(sent: Instant): void {
    // A term that has lapsed ends before the next begins, even if no timer has said so yet.
    if (!this.isLeader()) this.stepDown();
    const remainingMs = this.timing.renewDeadlineMs - elapsedMs(sent);
    if (remainingMs <= 0 || this.stopping.signal.aborted) return;
    const starting = this.renewed === undefined;
    this.renewed = sent;
    clearTimeout(this.expiry);
    this.expiry = setTimeout(() => this.stepDown(), remainingMs);
    if (starting) this.options.onStarted();
  }

  private stepDown(): void {
    if (this.renewed === undefined) return;
    this.renewed = undefined;
    clearTimeout(this.expiry);
    this.options.onStopped();
  }

  private async release(): Promise<void> {
    await this.running;
    for (let attempt = 0; attempt < RELEASE_ATTEMPTS && this.mayHold; attempt++) {
      try {
        const lease = await this.read();
        if (lease?.spec?.holderIdentity === this.options.identity) {
          await this.send('PUT', { ...lease, spec: { ...lease.spec, holderIdentity: '', leaseDurationSeconds: 1 } });
        }
        this.mayHold = false;
      } catch (error) {
        this.options.onError(error);
      }
    }
  }

  private async read(): Promise<V1Lease | undefined> {
    try {
      return await this.send('GET');
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  private send(method: KubeRequest['method'], lease?: V1Lease): Promise<V1Lease> {
    const { namespace, name } = this.options;
    return this.client.request({
      method,
      path: resourcePath(LEASES, namespace, method === 'POST' ? undefined : name),
      body: lease && { apiVersion: 'coordination.k8s.io/v1', kind: 'Lease', ...lease },
      priority: 'exempt',
      // Short enough that a renewal that hangs leaves time for another.
      timeoutMs: this.timing.renewDeadlineMs * 0.3,
    });
  }
}
