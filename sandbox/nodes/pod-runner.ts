import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../src/message-of.ts';
import { ApiError, ignoreStatus, type Api } from '../api.ts';
import { stageOf, type PodBehavior, type Stage } from './behavior.ts';
import type { Pod } from './pod.ts';
import type { Slots } from './slots.ts';
import { statusOf } from './status.ts';

export const NODE_NAME = 'pretend-node';
const RETRY_MS = 250;

/** Does for one pod what a scheduler and a kubelet would. Its writes go out one after another. */
export class PodRunner {
  readonly #api: Api;
  readonly #slots: Slots;
  #behavior?: PodBehavior;
  #stage?: Stage;
  #timer?: NodeJS.Timeout;
  #writes = Promise.resolve();
  #bound: boolean;

  constructor(
    public pod: Pod,
    api: Api,
    slots: Slots,
  ) {
    this.#api = api;
    this.#slots = slots;
    this.#bound = pod.node !== undefined;
  }

  get startMs(): number | undefined {
    return this.#stage?.startMs;
  }

  /** Resolves when the writes so far are done. */
  get written(): Promise<void> {
    return this.#writes;
  }

  /** Whether the watch has caught up with the present stage. */
  get isCurrent(): boolean {
    const { terminating, ready, running } = this.pod;
    return (
      terminating ||
      (ready === this.#stage?.ready && running === (this.#stage.phase === 'Running' && !this.#stage.silence))
    );
  }

  behave(behavior: PodBehavior): void {
    if (isDeepStrictEqual(behavior, this.#behavior)) return;
    this.#behavior = behavior;
    if (this.pod.terminating) this.terminate();
    else this.#enter(behavior);
  }

  /** A kubelet reports that the containers have ended, and only then removes the pod. */
  terminate(): void {
    const { state, terminationSeconds } = this.#behavior ?? {};
    this.cancelTimer();
    if (state === 'Lost' && terminationSeconds === undefined) return;
    const options = { gracePeriodSeconds: 0, preconditions: { uid: this.pod.uid } };
    this.#after(terminationSeconds ?? 0, () => {
      if (this.#stage?.phase === 'Running') {
        this.#report({ ...stageOf({ state: 'Failing' }, this.#stage, Date.now()), phase: 'Succeeded' });
      }
      this.#write(() => this.#api.delete(this.#path, options));
    });
  }

  cancelTimer(): void {
    clearTimeout(this.#timer);
  }

  get #path(): string {
    return `/api/v1/namespaces/${this.pod.workload.namespace}/pods/${this.pod.name}`;
  }

  #enter(behavior: PodBehavior): void {
    this.cancelTimer();
    const stage = stageOf(behavior, this.#stage, Date.now());
    if (behavior.state === 'Ready' && !stage.ready) {
      const { afterSeconds = 0, readyForSeconds } = behavior;
      this.#after(afterSeconds, () => this.#enter({ state: 'Ready', readyForSeconds }));
    }
    if (!isDeepStrictEqual(stage, this.#stage)) this.#report(stage, behavior.node);
  }

  #report(stage: Stage, node = NODE_NAME): void {
    this.#stage = stage;
    this.#write(async () => {
      // The UID keeps a late write from reaching a StatefulSet's next pod of the same name.
      const metadata = { name: this.pod.name, uid: this.pod.uid };
      if (!this.#bound && stage.phase !== 'Unschedulable') {
        const binding = { metadata, target: { kind: 'Node', name: node } };
        await this.#api.post(`${this.#path}/binding`, binding).catch(ignoreStatus(409));
        this.#bound = true;
      }
      await this.#api.patch(`${this.#path}/status`, {
        metadata,
        status: statusOf(stage, this.pod, this.#behavior?.ip),
      });
    });
  }

  #after(seconds: number, action: () => void): void {
    this.cancelTimer();
    this.#timer = setTimeout(action, seconds * 1000).unref();
  }

  #write(write: () => Promise<unknown>): void {
    this.#writes = this.#writes.then(() => this.#slots.run(() => this.#persist(write)));
  }

  /** Outlasts a restart of the API server. 404 and 409 mean that the pod has gone. */
  async #persist(write: () => Promise<unknown>): Promise<void> {
    while (!this.#api.closing.aborted) {
      try {
        await write().catch(ignoreStatus(404, 409));
        return;
      } catch (error) {
        if (error instanceof ApiError && error.status < 500 && error.status !== 429) {
          if (!this.pod.terminating) process.emitWarning(`A pretend node was refused: ${messageOf(error)}`);
          return;
        }
        await sleep(RETRY_MS, null, { ref: false });
      }
    }
  }
}
