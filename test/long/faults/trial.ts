/**
 * One fault case: a namespace with the Deployment `web`, and operators that serve only that namespace, each through a
 * fault proxy of its own. So the cases of a file can run at once on one control plane.
 */
import { expect } from '@jest/globals';
import { spawnOperator, type Operator } from '../../../sandbox/operator.ts';
import type { ScalerSpecInput } from '../../../src/api/spec.ts';
import type { Cluster } from '../../support/cluster.ts';
import { eventually } from '../../support/eventually.ts';
import { startFaultProxy, type FaultProxy } from '../../support/fault-proxy.ts';
import type { TestNamespace } from '../../support/namespace.ts';
import type { TestScaler } from '../../support/scaler.ts';
import type { TestWorkload } from '../../support/workload.ts';
import { createAccount } from './account.ts';

export const SCALE_WRITE = { method: 'PUT', path: /\/scale$/ };
export const MARK = { method: 'PATCH', path: /\/pods\// };
export const LEASE = { path: /\/leases/ };
export const BACKLOG = { type: 'External', external: { metric: { name: 'backlog' }, capacity: '1' } } as const;

const DESIRED_LOAD = 0.5;
/** Coordinated draws land exactly on a demand of whole pods, so a case can name every count in advance. */
const SPEC = {
  victims: 'Drawn',
  minReplicas: 2,
  maxReplicas: 20,
  desiredLoad: DESIRED_LOAD,
  draws: 'Coordinated',
  periodSeconds: 2,
} as const;

export interface Replica {
  operator: Operator;
  proxy: FaultProxy;
}

interface ReplicaOptions {
  args?: string[];
  kubeconfig?: string;
  /** `false` leaves out the election, so that a successor need not wait for a lease. */
  elected?: boolean;
  /** Sets up faults before the operator's first request. */
  prepare?: (proxy: FaultProxy) => unknown;
}

export class Trial {
  readonly replicas: Replica[] = [];
  scaler!: TestScaler;
  /** How many pods the load calls for, in every metric. */
  demand: number;
  private spec: Partial<ScalerSpecInput> = SPEC;
  private readonly ended = new Set<Operator>();

  constructor(
    readonly cluster: Cluster,
    readonly namespace: TestNamespace,
    readonly account: Awaited<ReturnType<typeof createAccount>>,
    readonly web: TestWorkload,
  ) {
    this.demand = web.replicas;
    web.setCpu({ total: this.load });
    namespace.setExternal('backlog', { value: this.load });
  }

  readonly load = () => this.demand * DESIRED_LOAD;

  async createScaler(overrides: Partial<ScalerSpecInput> = {}) {
    this.spec = { ...SPEC, ...overrides };
    this.scaler = await this.namespace.scaler(this.spec);
  }

  /** Starts an operator, and does not wait for it to be ready. */
  async spawn({ args = [], kubeconfig, elected = true, prepare }: ReplicaOptions = {}): Promise<Replica> {
    const { sandbox } = this.cluster;
    const proxy = await startFaultProxy(kubeconfig ?? (await sandbox.kubeconfigFor(this.account)));
    prepare?.(proxy);
    const own = [...(elected ? ['--leader-elect'] : []), '--namespace', this.namespace.name];
    const operator = await spawnOperator(sandbox, { kubeconfig: proxy.kubeconfig, args: [...own, ...args] });
    this.replicas.push({ operator, proxy });
    return { operator, proxy };
  }

  /** Starts an operator and the scaler, and waits until all is well. */
  async begin(overrides?: Partial<ScalerSpecInput>, options?: ReplicaOptions) {
    const leader = await this.spawn(options);
    await this.createScaler(overrides);
    await this.scaler.condition('Ready', 'True');
    return leader;
  }

  /** Call once there is a leader. */
  async standby() {
    const standby = await this.spawn();
    await standby.operator.ready();
    await eventually(() => standby.proxy.seen(LEASE).some(({ status }) => status === 200), {
      what: 'a look at the lease',
    });
    return standby;
  }

  /** Ends an operator on purpose. Any other exit is a crash. */
  end({ operator }: Replica, signal: NodeJS.Signals) {
    this.ended.add(operator);
    return operator.stop(signal);
  }

  async follows(demand: number) {
    this.demand = demand;
    await this.web.reaches(demand);
    await this.web.waitForPods(demand);
  }

  /** The names of the pods that have a deletion cost. */
  marked() {
    const cost = 'controller.kubernetes.io/pod-deletion-cost';
    return this.web.pods.filter(({ annotations }) => cost in annotations).map(({ name }) => name);
  }

  /**
   * The verdict of every case. `counts` are all that the fleet may ever have had, and the last is demanded now, so
   * scaling has resumed unaided, and no shrink came of missing or stale data. No count was written twice, none lay
   * outside min and max, and no operator crashed.
   */
  async survives(counts: number[]) {
    await this.follows(counts.at(-1)!);
    await this.scaler.condition('Ready', 'True');
    const running = this.replicas.filter(({ operator }) => !this.ended.has(operator));
    if (this.spec.periodSeconds === SPEC.periodSeconds) await (await leaderOf(running)).cycles(this.scaler, 1);
    for (const { operator } of running) await operator.ready();
    this.expectHistory(counts);
  }

  /** The part of that verdict which waits for nothing. */
  expectHistory(counts: number[]) {
    expect(this.web.history).toEqual(counts);
    const written = this.replicas
      .flatMap(({ proxy }) => proxy.seen(SCALE_WRITE))
      .filter(({ status }) => status === 200)
      .map(({ body }) => JSON.parse(body).spec.replicas);
    expect(written.length).toBeLessThan(counts.length);
    expect(written.filter((count) => count < this.spec.minReplicas! || count > this.spec.maxReplicas!)).toEqual([]);
    for (const { operator } of this.replicas) expectNoCrash(operator);
  }
}

function leaderOf(replicas: Replica[]) {
  return eventually(
    async () => {
      for (const { operator } of replicas) if ((await operator.metric('depas_leader')) === 1) return operator;
      throw new Error('No operator leads.');
    },
    { what: 'a leader' },
  );
}

export function expectNoCrash({ stderr, logs }: Operator) {
  expect(stderr).toBe('');
  expect(logs.filter((entry) => 'err' in entry || 'unparsed' in entry)).toEqual([]);
}

/** Waits for a log line, and returns it. */
export async function logged({ operator }: Replica, pattern: RegExp) {
  const find = () => operator.logs.find(({ msg }) => pattern.test(String(msg)));
  return (await operator.process.waitFor(find, { until: Boolean, what: `the log to say ${pattern}` }))!;
}

/** Makes a test of a case that begins with this many pods, and a load that suits them. */
export function trial<Result>(cluster: Cluster, replicas: number, run: (trial: Trial) => Promise<Result>) {
  return async () => {
    const namespace = await cluster.namespace();
    const account = await createAccount(cluster.sandbox, namespace.name);
    const subject = new Trial(cluster, namespace, account, await namespace.workload({ replicas }));
    try {
      return await run(subject);
    } finally {
      await Promise.all(subject.replicas.map(({ operator }) => operator.stop('SIGKILL')));
      await Promise.all(subject.replicas.map(({ proxy }) => proxy.stop()));
    }
  };
}
