import { createHash } from 'node:crypto';
import type { Workload } from '../nodes/pod.ts';
import { timestamp, type ScalerStatus } from '../../src/api/status.ts';
import type { Item } from './collection.ts';
import { CONTAINERS, DEPLOYMENT, LONG_AGO, POD, podLabels, REPLICA_SET, type Template } from './objects.ts';

function uidOf(text: string): string {
  return createHash('sha256')
    .update(text)
    .digest('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
}

/** One Deployment, with its ReplicaSets, pods and scaler. Objects are written out when asked for, not stored. */
export class Fleet {
  readonly uid: string;
  /** Of revision 0, which has the pods. */
  private readonly replicaSetUid: string;
  private readonly hash: string;
  private readonly labels: object;
  private readiness = { READY: 'True', JSON_READY: 'true', READY_SINCE: LONG_AGO };
  /** Numbers the pods, so that no name is used twice. */
  private podsMade = 0;
  /** Oldest first. */
  readonly pods: Item[] = [];
  status: ScalerStatus = { observedGeneration: -1 };

  constructor(
    readonly workload: Workload,
    replicas: number,
    private readonly scalerTemplate?: Template,
  ) {
    this.uid = uidOf(workload.name);
    this.replicaSetUid = uidOf(`${this.uid}/0`);
    this.hash = this.replicaSetUid.slice(-10);
    this.labels = podLabels(workload.name, this.hash);
    this.resize(replicas);
  }

  get replicas(): number {
    return this.pods.length;
  }

  /** New pods look as if they had long been running. The oldest go first. */
  resize(replicas: number): { added: Item[]; removed: Item[] } {
    const removed = this.pods.splice(0, this.replicas - replicas);
    const added = Array.from({ length: replicas - this.replicas }, () => this.pod.bind(this, this.podsMade++));
    this.pods.push(...added);
    return { added, removed };
  }

  setReady(ready: boolean): void {
    this.readiness = { READY: ready ? 'True' : 'False', JSON_READY: String(ready), READY_SINCE: timestamp(Date.now()) };
  }

  deployment(version: string): string {
    return DEPLOYMENT(this.blanks(version, { UID: this.uid }));
  }

  replicaSet(revision: number, version: string): string {
    const UID = uidOf(`${this.uid}/${revision}`);
    const HASH = UID.slice(-10);
    const own = { NAME: `${this.workload.name}-${HASH}`, UID, HASH, OWNER_UID: this.uid };
    return REPLICA_SET(this.blanks(version, revision === 0 ? own : { ...own, JSON_REPLICAS: '0' }));
  }

  /** Absent where no scaler targets the Deployment. */
  get scaler(): Item | undefined {
    const write = this.scalerTemplate;
    return (
      write &&
      ((version) => write(this.blanks(version, { UID: uidOf(this.uid), JSON_STATUS: JSON.stringify(this.status) })))
    );
  }

  /** As metrics-server gives them. `jitter` returns the factor of one sample. Pods that are not Ready get no work. */
  podMetrics(cores: number, windowSeconds: number, jitter: () => number): object[] {
    const { namespace } = this.workload;
    const served = this.readiness.READY === 'True' ? cores : 0;
    const time = timestamp(Date.now());
    const first = this.podsMade - this.replicas;
    return Array.from({ length: this.replicas }, (_, index) => {
      const nanocores = (1e9 * served * jitter()) / this.replicas / CONTAINERS.length;
      return {
        metadata: { name: this.podName(first + index), namespace, creationTimestamp: time, labels: this.labels },
        timestamp: time,
        window: `${(windowSeconds * jitter()).toFixed(3)}s`,
        containers: CONTAINERS.map((name) => ({
          name,
          usage: { cpu: `${Math.round(nanocores)}n`, memory: `${Math.round(300_000 * jitter())}Ki` },
        })),
      };
    });
  }

  private pod(index: number, version: string): string {
    const NAME = this.podName(index);
    return POD(this.blanks(version, { NAME, UID: uidOf(NAME), OWNER_UID: this.replicaSetUid, ...this.readiness }));
  }

  private podName(index: number): string {
    return `${this.workload.name}-${this.hash}-${index.toString(36).padStart(5, 'x')}`;
  }

  private blanks(VERSION: string, own: Record<string, string>): Record<string, string> {
    const { namespace, name } = this.workload;
    const JSON_REPLICAS = String(this.replicas);
    return { NAMESPACE: namespace, NAME: name, APP: name, HASH: this.hash, VERSION, JSON_REPLICAS, ...own };
  }
}
