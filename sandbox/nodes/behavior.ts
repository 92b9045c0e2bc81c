import type { Pod } from './pod.ts';

interface Timing {
  /** Back-dates the pod's start. The default is an hour; 0 gives real times. */
  readonly ageSeconds?: number;
  /** How long the pod lingers once it is deleted. By default it goes at once, or never while its node is lost. */
  readonly terminationSeconds?: number;
  /** The node that the pod is bound to. It need not exist. */
  readonly node?: string;
  /** The CPU request that its containers run with, as after a resize that is not granted. */
  readonly grantedCpu?: string;
}

export type PodBehavior = Timing & {
  /** From `PodServers`. By default a pod has no address, so nothing can try to reach it. */
  readonly ip?: string;
} & (
    | {
        readonly state: 'Ready';
        /** Runs unready for this long first. Its times are then real, unless `ageSeconds` says otherwise. */
        readonly afterSeconds?: number;
        /** Back-dates the moment at which it became Ready. By default that is its start, or now if it was running. */
        readonly readyForSeconds?: number;
      }
    /** On no node. */
    | { readonly state: 'Unschedulable' }
    /** On a node, with no container running. */
    | { readonly state: 'Pending' }
    /** Running, and unready since its start. */
    | { readonly state: 'NeverReady' }
    /** Running, and unready since now, unless it already was. */
    | { readonly state: 'Failing' }
    /** Its containers have just restarted, and it is unready. */
    | { readonly state: 'Restarting' }
    /** Its containers have just ended, and wait to be restarted. It is unready, and has no samples. */
    | { readonly state: 'CrashLooping' }
    /** Its node has stopped reporting: it is marked unready, and has no samples. */
    | { readonly state: 'Lost' }
    | { readonly state: 'Succeeded' | 'Failed' }
  );

/** A function is asked once for each pod: when the pod appears, or when the script is set. */
export type PodScript = PodBehavior | ((pod: Pod) => PodBehavior);

const DEFAULT_AGE_SECONDS = 3600;

/** A pod's status, in brief. */
export interface Stage {
  readonly phase: 'Unschedulable' | 'Pending' | 'Running' | 'Succeeded' | 'Failed';
  readonly ready: boolean;
  readonly startMs: number;
  /** When `ready` last changed. */
  readonly sinceMs: number;
  /** How often its containers have ended, and when their last whole run began and ended. */
  readonly crashes?: { readonly count: number; readonly runStartMs: number; readonly lastMs: number };
  /** Why a running pod has no samples. */
  readonly silence?: 'CrashLooping' | 'Lost';
  readonly grantedCpu?: string;
}

/** The stage that a pod enters now under this behavior. */
export function stageOf(behavior: PodBehavior, previous: Stage | undefined, nowMs: number): Stage {
  const ago = (seconds: number): number => nowMs - seconds * 1000;
  const delayed = behavior.state === 'Ready' && behavior.afterSeconds !== undefined;
  const running = previous?.phase === 'Running' && behavior.ageSeconds === undefined ? previous : undefined;
  const startMs = running?.startMs ?? ago(behavior.ageSeconds ?? (delayed ? 0 : DEFAULT_AGE_SECONDS));
  const unready = {
    ready: false,
    startMs,
    sinceMs: startMs,
    crashes: running?.crashes,
    grantedCpu: behavior.grantedCpu,
  };
  // A condition's time moves only when its status does.
  const failing = {
    phase: 'Running',
    ...unready,
    sinceMs: running?.ready === false ? running.sinceMs : nowMs,
  } as const;
  const { count = 0, lastMs = startMs } = running?.crashes ?? {};
  const crashes = { count: count + 1, runStartMs: lastMs, lastMs: nowMs };
  switch (behavior.state) {
    case 'Ready': {
      if (delayed && !running?.ready) return running ?? { phase: 'Running', ...unready };
      const changedMs = running?.ready ? running.sinceMs : nowMs;
      const usualMs = running ? changedMs : startMs;
      const sinceMs = behavior.readyForSeconds === undefined ? usualMs : ago(behavior.readyForSeconds);
      return { phase: 'Running', ...unready, ready: true, sinceMs };
    }
    case 'NeverReady':
      return { phase: 'Running', ...unready };
    case 'Failing':
      return failing;
    case 'Restarting':
      return { ...failing, crashes };
    case 'CrashLooping':
      return { ...failing, crashes, silence: 'CrashLooping' };
    case 'Lost':
      return { ...failing, silence: 'Lost' };
    default:
      return { phase: behavior.state, ...unready };
  }
}
