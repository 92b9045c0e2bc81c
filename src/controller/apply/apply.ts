import type { Why } from '../../api/reasons.ts';
import { writeScale } from '../../kube/scale.ts';
import { describeFailure } from '../api-failure.ts';
import type { Scaler } from '../cache/scalers.ts';
import type { Context } from '../context.ts';
import type { Choice } from '../decide/decide.ts';
import { afterUnconfirmedWrite, afterWrite } from '../state/memory.ts';
import { confirmPods } from './confirm-pods.ts';
import { steerRemoval } from './marks.ts';
import { refusalOf, type Refusal } from './write-conditions.ts';

export interface Decided extends Choice {
  readonly kind: 'decided';
  readonly result: Refusal | { readonly kind: 'Unchanged' | 'Scaled' };
  readonly markFailure?: Why;
}

export type Outcome = Decided | { readonly kind: 'undecided'; readonly problem: Why };

export async function apply(context: Context, scaler: Scaler, choice: Choice): Promise<Decided> {
  const { cache, statuses } = context;
  const { snapshot, decision, memory } = choice;
  const { spec, target, observation } = snapshot;
  const { from, to } = decision;
  const decided = { kind: 'decided', ...choice } as const;
  let podsConfirmed = true;
  let recordFailure: Why | undefined;
  const refusal = (): Refusal | undefined => {
    const current = cache.scalers.get(scaler.key);
    return refusalOf({
      paused: spec.paused,
      dryRun: spec.dryRun,
      rival: cache.rivals.of(scaler),
      leads: context.leads(),
      sameSpec:
        current?.uid === scaler.uid &&
        current.generation === scaler.generation &&
        Date.now() < snapshot.windows.untilMs,
      cachesFresh: cache.problem(scaler.namespace, target.kind) === undefined,
      podsConfirmed,
      ageMs: Date.now() - observation.nowMs,
      periodSeconds: spec.periodSeconds,
      to,
      recordFailure,
    });
  };
  const guard = (): boolean => refusal() === undefined;

  const restsOnPods = to < from && decision.proposal.kind !== 'Clamp';
  if (restsOnPods && guard()) podsConfirmed = await confirmPods(context, scaler.namespace, snapshot);
  if (to !== from && guard()) recordFailure = await statuses.recordIntent(scaler, memory, decision, spec.periodSeconds);
  const refused = refusal();
  if (refused?.kind === 'Dropped' && to === from) return { ...decided, result: { kind: 'Unchanged' } };
  if (refused) return { ...decided, result: refused };

  // Marks must be in place before a shrink, and must not delay a growth.
  const grown = to < from ? undefined : await change(context, scaler, decided, guard);
  const markFailure = await steerRemoval(context, scaler.namespace, decided, guard);
  return { ...decided, markFailure, ...(grown ?? (await change(context, scaler, decided, guard))) };
}

async function change(
  { client }: Context,
  { namespace }: Scaler,
  { snapshot, decision, memory }: Omit<Decided, 'result'>,
  stillValid: () => boolean,
): Promise<Pick<Decided, 'result' | 'memory'>> {
  const { from, to } = decision;
  if (to === from) return { result: { kind: 'Unchanged' }, memory };
  const { resource, scale } = snapshot.target;
  const { uid, resourceVersion } = scale;
  const { name } = snapshot.spec.scaleTargetRef;
  const written = await writeScale(client, { resource, namespace, name, uid, resourceVersion, from, to, stillValid });
  if (written.kind === 'applied')
    return { result: { kind: 'Scaled' }, memory: afterWrite(memory, decision, Date.now()) };

  const unsure = afterUnconfirmedWrite(memory, to, Date.now());
  if (written.kind === 'dropped')
    return { result: { kind: 'Dropped' }, memory: written.why === 'TargetChanged' ? memory : unsure };
  const attempt = { verbs: 'get and update', resource, subresource: 'scale' };
  return {
    result: { kind: 'Blocked', problem: describeFailure(written.error, attempt, 'FailedUpdateScale') },
    memory: unsure,
  };
}
