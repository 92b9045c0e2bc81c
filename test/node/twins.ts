/** Two equal workloads with equal work: one under depas, and one under the real HPA. */
import { test } from '@jest/globals';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../sandbox/eventually.ts';
import { scalerManifest, scalersPath, type WorkloadShape } from '../../sandbox/manifests.ts';
import type { Script } from '../../sandbox/real-node/demand.ts';
import type { StoredScaler } from '../../src/api/scaler.ts';
import { messageOf } from '../../src/message-of.ts';
import { elapsedSeconds, OPERATOR_NAMESPACE, say, type Cluster } from './cluster.ts';
import { Fleet } from './fleet.ts';

const DESIRED_LOAD = 0.5;

/** What a pod with the usual requests uses at the desired load. */
export const MILLICORES_A_POD = 5;
export const MEBIBYTES_A_POD = 16;

/** Work that fills this many pods to 93% of the desired load: within the band, and clear of rounding up. */
export const workFor = (pods: number) => 0.93 * pods;

export const cpuFor =
  (pods: number): Script =>
  ({ share, container }) => ({ millicores: container === 'app' ? workFor(pods) * MILLICORES_A_POD * share : 0 });

interface Scaling {
  resource?: 'cpu' | 'memory';
  container?: string;
  maxReplicas?: number;
  downWindowSeconds?: number;
  /** Replaces fields of the DepasScaler's spec. */
  depas?: object;
}

function hpaMetric(name: string, container?: string) {
  const target = { type: 'Utilization', averageUtilization: 100 * DESIRED_LOAD };
  return container
    ? { type: 'ContainerResource', containerResource: { name, container, target } }
    : { type: 'Resource', resource: { name, target } };
}

export class Twins {
  depas: Fleet;
  hpa: Fleet;
  #kind: string;
  readonly #steps: string[] = [];

  constructor(
    readonly cluster: Cluster,
    readonly namespace: string,
  ) {}

  get api() {
    return this.cluster.node.api;
  }

  both<Value>(action: (fleet: Fleet) => Value) {
    return Promise.all([this.depas, this.hpa].map(action));
  }

  /** Resolves when all the pods serve. */
  async deploy(shape: WorkloadShape, script: Script) {
    const { namespace } = this;
    this.#kind = shape.kind ?? 'Deployment';
    await this.api.post('/api/v1/namespaces', { metadata: { name: namespace } });
    this.depas = await Fleet.create(this.cluster.node, { namespace, name: 'depas' }, shape);
    this.hpa = await Fleet.create(this.cluster.node, { namespace, name: 'hpa' }, shape);
    await this.both((fleet) => fleet.demand.set(script));
    await this.both((fleet) => fleet.reaches(shape.replicas));
  }

  /** Gives both the same settings. Resolves when depas has a load for each metric. */
  async autoscale({ resource = 'cpu', container, maxReplicas = 8, downWindowSeconds = 30, depas }: Scaling = {}) {
    await this.cluster.installed;
    const common = (name: string) => ({
      scaleTargetRef: { apiVersion: 'apps/v1', kind: this.#kind, name },
      maxReplicas,
      behavior: { scaleDown: { stabilizationWindowSeconds: downWindowSeconds } },
    });
    const metrics = [{ type: 'Resource' as const, resource: { name: resource, container } }];
    const spec = { ...common('depas'), desiredLoad: DESIRED_LOAD, metrics, ...depas };
    await this.api.post(scalersPath(this.namespace), scalerManifest(this.depas.workload, spec));
    await this.api.post(`/apis/autoscaling/v2/namespaces/${this.namespace}/horizontalpodautoscalers`, {
      metadata: { name: 'hpa' },
      spec: { ...common('hpa'), metrics: [hpaMetric(resource, container)] },
    });
    this.note('autoscaled');
    await this.depas.until('to be measured', async () => (await this.status())?.load !== undefined);
  }

  async status() {
    return (await this.api.get<StoredScaler>(`${scalersPath(this.namespace)}/depas`)).status;
  }

  note(step: string) {
    this.#steps.push(`${step} (${elapsedSeconds()} s)`);
  }

  async change(step: string, script: Script) {
    this.note(step);
    await this.both((fleet) => fleet.demand.set(script));
  }

  /** The HPA rounds each pod's use up, and then the count, so it may have one more. */
  async reach(replicas: number) {
    await Promise.all([this.depas.reaches(replicas), this.hpa.reaches(replicas, replicas + 1)]);
  }

  /** Lets this much time pass, and then waits for proof that depas is still deciding. For what must not happen. */
  async watch(seconds: number) {
    const sinceMs = Date.now() + (seconds * 1000) / 2;
    await sleep(seconds * 1000);
    await this.depas.until('to be checked', async () => Date.parse((await this.status()).lastCheckTime) >= sinceMs);
  }

  /** So that the record is fair to a twin that is only a cycle or two behind. */
  async letTwinCatchUp() {
    await eventually(() => this.hpa.replicas === this.depas.replicas, { timeoutSeconds: 45 }).catch(() => undefined);
  }

  get record() {
    const counts = (fleet?: Fleet) =>
      fleet?.changes.map(({ replicas, atSeconds }, at) => (at ? `${replicas} (${atSeconds} s)` : replicas)).join(' → ');
    const rows = { steps: this.#steps.join(', '), depas: counts(this.depas), HPA: counts(this.hpa) };
    return Object.entries(rows).map(([name, row]) => `${name.padStart(13)}: ${row}`);
  }

  async evidence() {
    const { cluster, namespace } = this;
    const logs = await cluster.show('logs', '-n', OPERATOR_NAMESPACE, '-l', 'app.kubernetes.io/name', '--tail=-1');
    return [
      await cluster.show('get', 'pods,hpa', '-n', namespace),
      await cluster.show('top', 'pods', '-n', namespace),
      await cluster.show('events', '--types=Warning', '-n', namespace),
      JSON.stringify(await this.status().catch(messageOf)),
      ...logs.split('\n').filter((line) => line.includes(`"${namespace}/`) || line.includes(`"${namespace}"`)),
      cluster.troubles,
    ];
  }

  /** Frees the CPU. Deleting the pods could cost the other scenarios a scrape. */
  async rest() {
    await this.cluster.show('delete', 'hpa,depas,cronjobs', '--all', '-n', this.namespace);
    await this.both((fleet) => fleet?.demand.set(() => ({})));
  }
}

type Play = (twins: Twins) => Promise<void>;

/** Plays a scenario in the namespace of its name, and prints what both autoscalers did. */
export async function play(cluster: Cluster, name: string, scenario: Play) {
  const twins = new Twins(cluster, name);
  try {
    await scenario(twins);
    await twins.letTwinCatchUp();
    say([`${name} passed`, ...twins.record].join('\n'));
  } catch (error) {
    say([`${name} FAILED: ${messageOf(error)}`, ...twins.record, ...(await twins.evidence())].join('\n'));
    throw error;
  } finally {
    await twins.rest();
  }
}

/** Returns a function that adds a scenario, to run beside the others. Its title begins "name: ". */
export const scenariosOn = (cluster: Cluster) => (title: string, scenario: Play) =>
  test.concurrent(title, () => play(cluster, title.split(':')[0], scenario));
