/** Events and log lines. There are none for doing nothing. */
import { API_VERSION, KIND } from '../../api/scaler.ts';
import { conditionOf, type ScalerStatus } from '../../api/status.ts';
import type { Scaler } from '../cache/scalers.ts';
import type { Context } from '../context.ts';
import type { Decided, Outcome } from '../cycle.ts';
import { describeChange, type Why } from './wording.ts';

interface News extends Why {
  readonly type: 'Normal' | 'Warning';
}

export function announce({ events, log }: Context, { key, namespace, name, uid }: Scaler, news: News): void {
  events.record({ apiVersion: API_VERSION, kind: KIND, namespace, name, uid }, news);
  log[news.type === 'Warning' ? 'warn' : 'info']({ scaler: key, reason: news.reason }, news.message);
}

export function announceCycle(
  context: Context,
  scaler: Scaler,
  outcome: Outcome,
  before: ScalerStatus,
  after: ScalerStatus,
): void {
  const recorded = after.decisions !== undefined && after.decisions !== before.decisions;
  const news = [...(outcome.kind === 'decided' ? changes(outcome, recorded) : []), ...newProblems(before, after)];
  for (const each of news) announce(context, scaler, each);
}

function changes({ scene, decision, result }: Decided, recorded: boolean): News[] {
  const { spec, overwrittenReplicas, rival } = scene;
  const news: News[] = [];
  if (overwrittenReplicas !== undefined && !spec.paused && !spec.dryRun && !rival) {
    const message = `Another writer changed the replica count from ${overwrittenReplicas} to ${decision.from}. If that was a GitOps sync, remove "replicas" from the target's manifest.`;
    news.push({ type: 'Warning', reason: 'AnotherWriter', message });
  }
  if (recorded) {
    const [reason, verb] =
      result.kind === 'DryRun' ? ['DryRunRescale', 'Would scale'] : ['SuccessfulRescale', 'Scaled'];
    news.push({ type: 'Normal', reason, message: `${verb} ${describeChange(spec, decision)}` });
  }
  return news;
}

function newProblems(before: ScalerStatus, after: ScalerStatus): News[] {
  return ['Ready', 'PodsStarted', 'CorrectnessMet'].flatMap((type) => {
    const now = conditionOf(after, type);
    const then = conditionOf(before, type);
    const isNew = now?.status === 'False' && (then?.status !== 'False' || then.reason !== now.reason);
    return isNew ? [{ type: 'Warning', reason: now.reason, message: now.message }] : [];
  });
}
