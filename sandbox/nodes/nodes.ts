import type { V1Pod } from '@kubernetes/client-node';
import type { Api } from '../api.ts';
import { eventually } from '../eventually.ts';
import { follow } from '../follow.ts';
import type { PodBehavior, PodScript } from './behavior.ts';
import { NODE_NAME, PodRunner } from './pod-runner.ts';
import { keyOf, summarize, workloadOf, type Pod, type Workload } from './pod.ts';
import { Slots } from './slots.ts';

const PARALLEL_WRITES = 16;

interface Fleet {
  readonly runners: Set<PodRunner>;
  script: PodScript;
  podsSeen: number;
}

function behaviorOf({ script }: Fleet, pod: Pod): PodBehavior {
  return typeof script === 'function' ? script(pod) : script;
}

/** Stands in for the scheduler and the kubelets. No container ever runs. */
export class PretendNodes {
  readonly #api: Api;
  readonly #defaultScript: PodScript;
  readonly #slots = new Slots(PARALLEL_WRITES);
  readonly #fleets = new Map<string, Fleet>();
  readonly #runners = new Map<string, { runner: PodRunner; fleet: Fleet }>();

  private constructor(api: Api, defaultScript: PodScript) {
    this.#api = api;
    this.#defaultScript = defaultScript;
  }

  static async start(api: Api, defaultScript: PodScript = { state: 'Ready' }): Promise<PretendNodes> {
    const nodes = new PretendNodes(api, defaultScript);
    const status = { allocatable: { cpu: '64', memory: '256Gi' }, conditions: [{ type: 'Ready', status: 'True' }] };
    await api.post('/api/v1/nodes', { metadata: { name: NODE_NAME }, status });
    await follow<V1Pod>(api, '/api/v1/pods', {
      changed: (pod) => nodes.#changed(pod),
      removed: (uid) => nodes.#removed(uid),
    });
    return nodes;
  }

  /** Sets how a workload's pods behave, present and future. Resolves when the present ones show it. */
  async script(workload: Workload, script: PodScript): Promise<void> {
    const fleet = this.#fleetOf(workload);
    fleet.script = script;
    for (const runner of fleet.runners) runner.behave(behaviorOf(fleet, runner.pod));
    await this.settled(workload);
  }

  /** Resolves when the status of each present pod has been written and seen in the watch. */
  async settled(workload: Workload): Promise<void> {
    const { runners } = this.#fleetOf(workload);
    await Promise.all([...runners].map((runner) => runner.written));
    await eventually(() => [...runners].every((runner) => runner.isCurrent), {
      what: `the pods of ${keyOf(workload)} to follow their script`,
    });
  }

  /** A workload's pods, oldest first. */
  pods(workload: Workload): Pod[] {
    return [...this.#fleetOf(workload).runners].map(({ pod }) => pod);
  }

  startMsOf({ uid }: Pod): number | undefined {
    return this.#runners.get(uid)?.runner.startMs;
  }

  #fleetOf(workload: Workload): Fleet {
    const fleet = this.#fleets.get(keyOf(workload)) ?? { runners: new Set(), script: this.#defaultScript, podsSeen: 0 };
    this.#fleets.set(keyOf(workload), fleet);
    return fleet;
  }

  #changed(object: V1Pod): void {
    const runner = this.#runners.get(object.metadata?.uid ?? '')?.runner;
    if (runner === undefined) {
      this.#added(object);
      return;
    }
    const before = runner.pod;
    runner.pod = summarize(object, before.index);
    if (runner.pod.terminating && !before.terminating) runner.terminate();
  }

  #added(object: V1Pod): void {
    const fleet = this.#fleetOf(workloadOf(object));
    const runner = new PodRunner(summarize(object, fleet.podsSeen++), this.#api, this.#slots);
    fleet.runners.add(runner);
    this.#runners.set(runner.pod.uid, { runner, fleet });
    runner.behave(behaviorOf(fleet, runner.pod));
  }

  #removed(uid: string): void {
    const entry = this.#runners.get(uid);
    entry?.runner.cancelTimer();
    entry?.fleet.runners.delete(entry.runner);
    this.#runners.delete(uid);
  }
}
