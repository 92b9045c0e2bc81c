import type { Decision } from '../../decision/decision.ts';
import { recordChange } from '../../decision/history.ts';
import { writeScale } from '../../kube/scale.ts';
import type { Scaler } from '../cache/scalers.ts';
import { confirmPods } from './confirm-pods.ts';
import type { Context } from '../context.ts';
import { setMarks } from './marks.ts';
import { noteUnconfirmed } from '../state/memory.ts';
import type { Scene } from '../observe/observe.ts';
import type { Problem } from '../problem.ts';
import { announce } from '../report/announce.ts';
import { describeFailure } from '../api-failure.ts';
import { cacheProblem } from '../observe/target.ts';
import { chooseVictims } from './victims.ts';

/** How long a ReplicaSet may take to act on a shrink. Until then, the marks of pods that still live must stay. */
const REMOVAL_MS = 30_000;

export type Result =
  | { readonly kind: 'Unchanged' | 'Paused' | 'DryRun' | 'Scaled' | 'Dropped' }
  | { readonly kind: 'Blocked'; readonly problem: Problem };

/** Stores in the status what a successor must know of this change, should we die right after making it. */
export type RecordIntent = (scene: Scene, decision: Decision) => Promise<Problem | undefined>;

export async function apply(
  context: Context,
  scaler: Scaler,
  scene: Scene,
  decision: Decision,
  recordIntent: RecordIntent,
): Promise<Result> {
  if (scene.spec.paused) return { kind: 'Paused' };
  if (scene.spec.dryRun) return { kind: 'DryRun' };
  if (scene.rival) return { kind: 'Blocked', problem: scene.rival };

  const { from, to } = decision;
  const stillValid = validity(context, scaler, scene);
  const restsOnPods = to < from && decision.proposal.kind !== 'Clamp';
  if (restsOnPods && !(await confirmPods(context, scaler.namespace, scene))) return { kind: 'Dropped' };
  if (to !== from) {
    const problem = await recordIntent(scene, decision);
    // Without the record, a successor would take our zero for someone else's and never wake the fleet.
    if (problem && to === 0) return { kind: 'Blocked', problem };
    // Other failures pass. This one would leave every change unexplained, and unknown to a successor.
    if (problem?.reason === 'Forbidden') return { kind: 'Blocked', problem };
  }
  const result = to < from ? undefined : await change(context, scaler, scene, decision, stillValid);
  await steerRemoval(context, scaler, scene, decision, stillValid);
  return result ?? change(context, scaler, scene, decision, stillValid);
}

/** A decision stands only while everything that it rests on does, and for one period at most. */
function validity(context: Context, scaler: Scaler, { spec, target, observation }: Scene): () => boolean {
  return () => {
    const current = context.cluster.scalers.get(scaler.key);
    return (
      context.leads() &&
      current?.uid === scaler.uid &&
      current.generation === scaler.generation &&
      Date.now() - observation.nowMs < spec.periodSeconds * 1000 &&
      context.cluster.rivals.of(current) === undefined &&
      cacheProblem(context, scaler.namespace, target.kind) === undefined
    );
  };
}

async function change(
  { client }: Context,
  { namespace }: Scaler,
  { spec, target: { resource, scale }, memory }: Scene,
  { from, to, proposal }: Decision,
  stillValid: () => boolean,
): Promise<Result> {
  if (to === from) return { kind: 'Unchanged' };
  const { uid, resourceVersion } = scale;
  const { name } = spec.scaleTargetRef;
  const written = await writeScale(client, { resource, namespace, name, uid, resourceVersion, from, to, stillValid });
  if (written.kind === 'applied') {
    memory.history = recordChange(memory.history, { timeMs: Date.now(), from, to }, proposal.kind === 'Draw');
    memory.replicas = to;
    memory.unconfirmed = [];
    memory.ownsZero = to === 0;
    memory.drawsAtCount = 0;
    return { kind: 'Scaled' };
  }
  if (written.kind === 'dropped' && written.why === 'TargetChanged') return { kind: 'Dropped' };

  noteUnconfirmed(memory, to, Date.now());
  if (written.kind === 'dropped') return { kind: 'Dropped' };
  const attempt = { verbs: 'get and update', resource, subresource: 'scale' };
  return { kind: 'Blocked', problem: describeFailure(written.error, attempt, 'FailedUpdateScale') };
}

/** Marks the victims of a shrink, and clears our mark from the pods that survived an earlier one. */
async function steerRemoval(
  context: Context,
  scaler: Scaler,
  { spec, target, measurements, memory, observation }: Scene,
  decision: Decision,
  guard: () => boolean,
): Promise<void> {
  if (spec.victims === 'Any' || (target.kind !== 'Deployment' && target.kind !== 'ReplicaSet')) return;
  const { pods, group } = target;
  const shrinks = decision.to < decision.from;
  const removing = pods.length > decision.from && observation.nowMs - (memory.history.lastShrinkMs ?? 0) < REMOVAL_MS;
  if (!shrinks && (removing || !pods.some(({ deletionCost }) => deletionCost === 'ours'))) return;

  const loads = measurements.flatMap((each) => (each.kind === 'measured' ? (each.podLoads?.() ?? []) : []));
  const victims = shrinks ? chooseVictims(spec.victims, decision, pods, loads) : [];
  // At most half of the decision's life, so that the scale write has the rest.
  const budgetMs = Math.min(2000, (observation.nowMs + spec.periodSeconds * 1000 - Date.now()) / 2);
  const problem = await setMarks(context, { namespace: scaler.namespace, group, pods, victims, budgetMs, guard });
  if (problem === undefined) return;
  const message = `${problem.message} Scaling goes on, but Kubernetes picks the pods. To accept that, set victims: Any.`;
  announce(context, scaler, { type: 'Warning', reason: 'FailedMarkVictims', message });
}
