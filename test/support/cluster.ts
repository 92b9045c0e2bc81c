import { afterAll, beforeAll } from '@jest/globals';
import { installDepas } from '../../sandbox/install.ts';
import { startOperator, type Operator, type OperatorOptions } from '../../sandbox/operator.ts';
import { startSandbox, type Sandbox, type SandboxOptions } from '../../sandbox/sandbox.ts';
import { TestNamespace } from './namespace.ts';

export interface ClusterOptions extends SandboxOptions {
  /** `false` starts none. A function may first start what the operator's arguments name. */
  operator?: false | OperatorOptions | ((sandbox: Sandbox) => Promise<OperatorOptions>);
  /** `false` installs neither the CRD nor the roles, and starts no operator. */
  install?: boolean;
}

export class Cluster {
  #sandbox?: Sandbox;
  #operator?: Operator;
  #namespaces = 0;

  get sandbox() {
    if (!this.#sandbox) throw new Error('The sandbox has not started: use it inside a test or a hook.');
    return this.#sandbox;
  }

  /** The operator that was started last. Scalers count their cycles on it. */
  get operator() {
    if (!this.#operator) throw new Error('No operator has started: call cluster.startOperator().');
    return this.#operator;
  }

  set operator(operator: Operator) {
    this.#operator = operator;
  }

  async start({ operator = {}, install = true, ...options }: ClusterOptions = {}) {
    this.#sandbox = await startSandbox(options);
    if (!install) return;
    await installDepas(this.sandbox);
    if (operator) await this.startOperator(typeof operator === 'function' ? await operator(this.sandbox) : operator);
  }

  async startOperator(options?: OperatorOptions) {
    return (this.operator = await startOperator(this.sandbox, options));
  }

  /** A namespace that no other test uses. */
  async namespace(name = `test-${++this.#namespaces}`) {
    await this.sandbox.createNamespace(name);
    return new TestNamespace(this, name);
  }

  async stop() {
    await this.#sandbox?.stop();
  }
}

/** One sandbox, with the operator running in it, for all the tests of a file or `describe` block. */
export function useCluster(options?: ClusterOptions) {
  const cluster = new Cluster();
  beforeAll(() => cluster.start(options));
  afterAll(() => cluster.stop());
  return cluster;
}
