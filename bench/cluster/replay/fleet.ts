import { createHash } from 'node:crypto';
import type { Workload } from '../../../sandbox/nodes/pod.ts';
import { MAX_DECISIONS, type DecisionRecord } from '../../../src/api/status.ts';
import { CONTAINERS, DEPLOYMENT, POD, podLabels, REPLICA_SET, SCALER } from './objects.ts';

function uidOf(text: string): string {
  return createHash('sha256')
    .update(text)
    .digest('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
}

/** A scaler that has run for a while has a full record of decisions, which is most of its status. */
function fullRecord(replicas: number): DecisionRecord[] {
  return Array.from({ length: MAX_DECISIONS }, (_, age) => {
    const [from, to] = age % 2 === 0 ? [replicas + 2, replicas] : [replicas, replicas + 2];
    return {
      time: new Date(Date.UTC(2025, 0, 31 - age)).toISOString().replace('.000', ''),
      from,
      to,
      cause: 'Draw',
      load: 0.417,
      delta: 0.05,
      probability: 0.1667,
      draws: 'Coordinated',
      correctnessProbability: 1,
      replay: { seed: 3_000_000_000 + age, demandPods: to + 1 / 7, epsilon: 0.1, outgrownReplicas: replicas },
    };
  });
}

/** One Deployment, with its ReplicaSets, pods and scaler. Objects are written out when asked for, not stored. */
export class Fleet {
  readonly uid: string;
  /** Of revision 0, which has the pods. */
  private readonly replicaSetUid: string;
  private readonly hash: string;
  private readonly labels: object;
  status: object;

  constructor(
    readonly workload: Workload,
    public replicas: number,
  ) {
    this.uid = uidOf(workload.name);
    this.replicaSetUid = uidOf(`${this.uid}/0`);
    this.hash = this.replicaSetUid.slice(-10);
    this.labels = podLabels(workload.name, this.hash);
    this.status = { observedGeneration: -1, targetUID: this.uid, decisions: fullRecord(replicas) };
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

  scaler(version: string): string {
    return SCALER(this.blanks(version, { UID: uidOf(this.uid), JSON_STATUS: JSON.stringify(this.status) }));
  }

  pod(index: number, version: string): string {
    const NAME = this.podName(index);
    return POD(this.blanks(version, { NAME, UID: uidOf(NAME), OWNER_UID: this.replicaSetUid }));
  }

  /** As metrics-server gives them. `jitter` returns the factor of one sample. */
  podMetrics(cores: number, timestamp: string, jitter: () => number): object[] {
    const { namespace } = this.workload;
    return Array.from({ length: this.replicas }, (_, index) => {
      const nanocores = (1e9 * cores * jitter()) / this.replicas / CONTAINERS.length;
      return {
        metadata: { name: this.podName(index), namespace, creationTimestamp: timestamp, labels: this.labels },
        timestamp,
        window: `${(15 * jitter()).toFixed(3)}s`,
        containers: CONTAINERS.map((name) => ({
          name,
          usage: { cpu: `${Math.round(nanocores)}n`, memory: `${Math.round(300_000 * jitter())}Ki` },
        })),
      };
    });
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
