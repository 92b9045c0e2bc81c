import { follow } from '../../sandbox/follow.ts';
import type { PodLoad } from '../../sandbox/metrics/load.ts';
import type { PodScript } from '../../sandbox/nodes/behavior.ts';
import type { Workload } from '../../sandbox/nodes/pod.ts';
import type { Sandbox } from '../../sandbox/sandbox.ts';
import { eventually } from './eventually.ts';

interface Scalable {
  metadata: { uid: string; resourceVersion: string };
  spec: { replicas: number };
}

export class TestWorkload implements Workload {
  /** Every `spec.replicas` that the target has had, oldest first. */
  readonly history: number[] = [];

  private constructor(
    private readonly sandbox: Sandbox,
    readonly path: string,
    readonly namespace: string,
    readonly name: string,
  ) {}

  static async follow(sandbox: Sandbox, collectionPath: string, { namespace, name }: Workload) {
    const workload = new TestWorkload(sandbox, `${collectionPath}/${name}`, namespace, name);
    await follow<Scalable>(sandbox.api, `${collectionPath}?fieldSelector=metadata.name=${name}`, {
      changed({ spec }) {
        if (spec.replicas !== workload.replicas) workload.history.push(spec.replicas);
      },
    });
    return workload;
  }

  get replicas() {
    return this.history.at(-1) ?? NaN;
  }

  /** The pods that are not terminating, oldest first. */
  get pods() {
    return this.sandbox.nodes.pods(this).filter(({ terminating }) => !terminating);
  }

  setCpu(load: PodLoad | undefined) {
    this.setMetric('cpu', load);
  }

  /** `memory`, or the name of a Pods metric. */
  setMetric(metric: string, load: PodLoad | undefined) {
    this.sandbox.loads.setPods(this, metric, load);
  }

  script(script: PodScript) {
    return this.sandbox.nodes.script(this, script);
  }

  /** Sets the count, as another writer would. */
  async scale(replicas: number) {
    await this.sandbox.api.patch(`${this.path}/scale`, { spec: { replicas } });
  }

  async patch(mergePatch: object) {
    await this.sandbox.api.patch(this.path, mergePatch);
  }

  async delete() {
    await this.sandbox.api.delete(this.path);
  }

  /** Waits until `spec.replicas` is in this range, and returns it. */
  async reaches(least: number, most = least) {
    await eventually(() => this.history, {
      until: () => this.replicas >= least && this.replicas <= most,
      what: `${this.namespace}/${this.name} to have ${least} to ${most} replicas`,
    });
    return this.replicas;
  }

  /** Waits until there are this many pods, and each shows what its script says for now. */
  async waitForPods(count = this.replicas) {
    await eventually(() => this.pods.length, {
      until: (pods) => pods === count && this.history.length > 0,
      what: `${this.namespace}/${this.name} to have ${count} pods`,
      timeoutSeconds: 90 + count / 5,
    });
    await this.sandbox.nodes.settled(this);
  }
}
