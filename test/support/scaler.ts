import { scalersPath } from '../../sandbox/manifests.ts';
import type { StoredScaler } from '../../src/api/scaler.ts';
import { conditionOf, type Condition, type ScalerStatus } from '../../src/api/status.ts';
import type { Cluster } from './cluster.ts';
import { eventually } from './eventually.ts';

export class TestScaler {
  readonly path: string;

  constructor(
    private readonly cluster: Cluster,
    readonly namespace: string,
    readonly name: string,
  ) {
    this.path = `${scalersPath(namespace)}/${name}`;
  }

  get() {
    return this.cluster.sandbox.api.get<StoredScaler>(this.path);
  }

  async status(): Promise<ScalerStatus> {
    return (await this.get()).status ?? { observedGeneration: -1 };
  }

  /** Waits until the condition has this status, and this reason if one is given, and returns it. */
  async condition(type: string, status: Condition['status'], reason?: string) {
    const found = await eventually(() => this.status(), {
      until(current) {
        const condition = conditionOf(current, type);
        return condition?.status === status && condition.reason === (reason ?? condition.reason);
      },
      what: `${this.namespace}/${this.name} to have ${type}=${status} ${reason ?? ''}`.trim(),
    });
    return conditionOf(found, type) as Condition;
  }

  /** Waits for this many whole cycles that begin after the call. */
  cycles(count: number) {
    return this.cluster.operator.cycles(this, count);
  }

  /** Merges into the spec; null removes a field. */
  async patch(spec: object) {
    await this.cluster.sandbox.api.patch(this.path, { spec });
  }

  async delete() {
    await this.cluster.sandbox.api.delete(this.path);
  }
}
