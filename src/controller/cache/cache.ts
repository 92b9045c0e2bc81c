import type { Why } from '../../api/reasons.ts';
import { SCALERS } from '../../api/scaler.ts';
import type { Resource } from '../../kube/resource.ts';
import type { Requirement } from '../../kube/selector.ts';
import { PODS, Pods } from './pods.ts';
import { HPAS, Rivals } from './rivals.ts';
import { Scalers, specOf, type Scaler, type ScalerListener } from './scalers.ts';
import type { Watches } from './watches.ts';
import { workloadKind, WORKLOADS, Workloads, type WorkloadKind } from './workloads.ts';

export interface CacheListener {
  readonly onScaler: ScalerListener;
  /** The scaler's target came or went, or its count changed. */
  readonly onTarget: (scaler: Scaler) => void;
}

/** The operator's view of the cluster. A standby keeps it too, so that it can take over at once. */
export class Cache {
  readonly scalers: Scalers;
  readonly workloads: Workloads;
  readonly rivals: Rivals;
  readonly pods: Pods;
  listener?: CacheListener;

  constructor(
    private readonly watches: Watches,
    scalerSelector: readonly Requirement[],
  ) {
    this.scalers = new Scalers(watches, scalerSelector, (current, previous) => {
      if (previous && current?.targetKey !== previous.targetKey) this.pods.release(previous.key);
      if (current && current.targetKey !== previous?.targetKey) this.trackPods(current);
      this.listener?.onScaler(current, previous);
    });
    this.workloads = new Workloads(watches, (targetKey) => {
      for (const scaler of this.scalers.aimedAt(targetKey).filter(({ ours }) => ours)) {
        this.trackPods(scaler);
        this.listener?.onTarget(scaler);
      }
    });
    this.rivals = new Rivals(watches, this.scalers);
    this.pods = new Pods(watches);
  }

  /** Resolves when each first list has ended, well or not. Pods come last, when it is known which to keep. */
  async start(): Promise<void> {
    const caches = [this.scalers.cache, this.rivals.cache, ...Object.values(this.workloads.caches)];
    for (const cache of caches) cache.start();
    await Promise.all(caches.map((cache) => cache.settled()));
    await this.pods.start();
  }

  /** Why the caches that a decision on this kind of target rests on cannot be trusted. */
  problem(namespace: string, kind?: WorkloadKind): Why | undefined {
    const resources: Resource[] = [SCALERS, HPAS, PODS];
    if (kind) resources.push(WORKLOADS[kind]);
    if (kind === 'Deployment') resources.push(WORKLOADS.ReplicaSet);
    return this.watches.problem(resources, namespace);
  }

  private trackPods(scaler: Scaler): void {
    const ref = specOf(scaler)?.scaleTargetRef;
    if (ref === undefined || workloadKind(ref) === undefined) return;
    const selector = this.workloads.get(scaler.namespace, ref)?.selector;
    // This only warms the cache. The scaler's cycle asks again, and reports what went wrong.
    if (selector) this.pods.track(scaler, selector).catch(() => undefined);
    else this.pods.release(scaler.key);
  }
}
