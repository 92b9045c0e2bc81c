/** How one pod's sample counts. This is the table of pods in docs/cycle.md. */
import type { Doubt } from '../hold.ts';
import { flawOf, type ActivePod, type Flaw, type Sample } from '../samples.ts';
import type { EvidenceRules } from './evidence.ts';

/** A pod without a readiness probe is Ready while it burns after a restart, so its CPU warms up for this long. */
const RESTART_MS = 120_000;

export interface Share {
  /** The most of its load that counts for growing, given the mean of the pods that have no such cap, if there are any. */
  readonly cap?: (others: number | undefined, desiredLoad: number) => number;
  /** Set if it keeps a whole place against a shrink, however idle it reads. */
  readonly keepsPlace?: Doubt;
}

const SETTLED: Share = {};
/** It is idle only because it gets no work. */
const FAILING: Share = { keepsPlace: 'FailingPods' };
/** The same was so for a part of its sample. */
const JUST_READY: Share = { keepsPlace: 'NewPods' };
const WARMING: Share = { ...JUST_READY, cap: (others, desiredLoad) => others ?? desiredLoad };
/**
 * With no other pod to compare it with, a restart's burn cannot be told from the overload that caused the restart. So
 * it counts as a full pod, or enough to double the fleet, and the new pods will show what the load is.
 */
const asFull = (desiredLoad: number): number => Math.max(1, 2 * desiredLoad);
const RESTARTED: Share = { cap: (others, desiredLoad) => others ?? asFull(desiredLoad) };
/** Its own load may be what kills it, so idle pods beside it prove nothing. */
const RESTARTED_AGAIN: Share = { cap: (others = 0, desiredLoad) => Math.max(others, asFull(desiredLoad)) };
/** It may never live long enough for a sample without its start-up. */
const RESTARTING: Share = {
  cap: (others = Infinity, desiredLoad) => Math.min(others, asFull(desiredLoad)),
  keepsPlace: 'StartUpSample',
};

/** A pod with a flaw adds nothing for growing, and keeps its place against a shrink. */
export function shareOf(
  pod: ActivePod,
  sample: Sample | undefined,
  isCpu: boolean,
  { maxSampleAgeSeconds, warmUpSeconds }: EvidenceRules,
  nowMs: number,
): Share | Flaw {
  // The CPU of a pod that is restarting is its start-up. Any other metric shows the work that it had until then.
  if (pod.state === 'down' && (isCpu || pod.cause === 'NodeLost' || sample === undefined)) return 'PodsDown';
  if (sample === undefined) return 'NoSample';
  const flaw = flawOf(sample, maxSampleAgeSeconds, nowMs, isCpu ? pod : undefined);
  if (flaw !== undefined) return flaw === 'StartUpSample' && pod.cause === 'RestartedAgain' ? RESTARTING : flaw;
  if (pod.state === 'failing' || pod.state === 'down') return FAILING;

  if (warmUpSeconds > 0 && nowMs - pod.sinceMs < warmUpSeconds * 1000) return WARMING;
  if (sample.timeMs - sample.windowMs < pod.sinceMs) return JUST_READY;
  if (!isCpu || pod.cause === undefined || nowMs - pod.startedMs >= RESTART_MS) return SETTLED;
  return pod.cause === 'RestartedAgain' ? RESTARTED_AGAIN : RESTARTED;
}
