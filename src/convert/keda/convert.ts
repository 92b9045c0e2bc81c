/**
 * Turns a ScaledObject into a DepasScaler. From one pod up, KEDA leaves the work to an HPA, so that part converts as
 * an HPA does. The rest is KEDA's own: zero, windows, the fallback and the pause.
 */
import { MAX_WINDOWS } from '../../api/schedule/window-spec.ts';
import type { ScalerSpecInput } from '../../api/spec.ts';
import { SCALED_OBJECT } from '../../api/autoscalers.ts';
import { fieldError } from '../../input/fields.ts';
import type { Manifest } from '../../input/manifests.ts';
import { checkObject } from '../../input/object.ts';
import type { SourceSettings } from '../../metrics/prometheus/config-schema.ts';
import { conversionOf } from '../conversion.ts';
import { convertAll, type Conversions } from '../convert-all.ts';
import { specLikeHpa } from '../hpa/convert.ts';
import { requestsIn } from '../hpa/requests.ts';
import { flagText, scaledObject, type ScaledObject } from './schema.ts';
import { convertTriggers, type Triggers } from './triggers.ts';

const ANNOTATION = 'autoscaling.keda.sh/';
const OTHERWISE = 'otherwise';
/** How often the HPA asks KEDA for a metric, and the scaler's own default. */
const PERIOD_SECONDS = 15;
const DAY_SECONDS = 86_400;
const MAX_STABILIZATION_SECONDS = 3600;
/** More work than a fleet with nothing to do will show. */
const NEVER_ACTIVE_LOAD = 1000;

export function fromKeda(manifests: readonly Manifest[]): Conversions {
  const sources: Record<string, SourceSettings> = {};
  const conversions = convertAll(manifests, SCALED_OBJECT, (manifest) => {
    const object = checkObject(scaledObject, manifest);
    if (object.spec.advanced.scalingModifiers?.formula) {
      throw fieldError(
        ['spec', 'advanced', 'scalingModifiers', 'formula'],
        'depas has no formulas. Write it as the query of one prometheus trigger, and convert again',
      );
    }
    const notes: string[] = [];
    const triggers = convertTriggers(object, { requestOf: requestsIn(manifests, object), notes });
    const conversion = conversionOf(object.metadata, specOf(object, triggers, notes), notes);
    for (const { name, settings } of triggers.sources) sources[name] = settings;
    return conversion;
  });
  return Object.keys(sources).length > 0 ? { ...conversions, config: { prometheus: { sources } } } : conversions;
}

function specOf(object: ScaledObject, triggers: Triggers, notes: string[]): ScalerSpecInput {
  const { scaleTargetRef, maxReplicaCount: maxReplicas, advanced } = object.spec;
  const least = leastReplicas(object, triggers, notes);
  const sleeps = least === 0 && triggers.activations.size > 0;
  const minReplicas = sleeps ? 0 : Math.max(object.spec.minReplicaCount, 1);
  const behavior = advanced.horizontalPodAutoscalerConfig?.behavior;
  const metrics = sleeps ? withIdleLoads(triggers, notes) : triggers.metrics;
  const spec = specLikeHpa({ scaleTargetRef, minReplicas, maxReplicas, behavior }, metrics, notes);
  if (advanced.restoreToOriginalReplicaCount === true) {
    notes.push(
      'Turn restoreToOriginalReplicaCount off before you delete the ScaledObject, or KEDA will reset the count.',
    );
  }
  if (least > 0 && mayBeAtZero(object, triggers)) {
    notes.push(
      `If KEDA has left the target at 0, scale it to ${least} yourself: a DepasScaler that never sleeps wakes no zero.`,
    );
  }
  return withPause(
    {
      ...spec,
      // A scaler must have a metric. This one needs no request, and the windows leave it no say.
      metrics: metrics.length > 0 ? spec.metrics : [{ type: 'Resource', resource: { name: 'cpu', capacity: 1000 } }],
      behavior: sleeps ? withCooldown(spec.behavior, object.spec, notes) : spec.behavior,
      periodSeconds: periodOf(object.spec, sleeps, notes),
      adoptZero: least === 0 || undefined,
      schedules: schedulesOf(triggers, { least, minReplicas, maxReplicas: spec.maxReplicas }, notes),
      fallback: triggers.activations.size > 0 ? fallbackOf(object.spec, triggers, notes) : undefined,
    },
    object,
    notes,
  );
}

/** The interval says how soon a sleeping fleet wakes, and how often a trigger with useCachedMetrics is queried. */
function periodOf(
  { pollingInterval, triggers, advanced }: ScaledObject['spec'],
  sleeps: boolean,
  notes: string[],
): number | undefined {
  if (pollingInterval <= PERIOD_SECONDS) {
    return sleeps && pollingInterval < PERIOD_SECONDS ? Math.max(pollingInterval, 1) : undefined;
  }
  const measured = triggers.filter(({ type }) => type !== 'cron');
  const cached = measured.filter(({ type, useCachedMetrics }) => type === 'prometheus' && useCachedMetrics);
  if (cached.length === 0) return undefined;
  const interval = Math.min(pollingInterval, DAY_SECONDS);
  // KEDA's HPA goes on reading the other metrics, and taking the steps of a rate policy, between two queries.
  if (cached.length === measured.length && advanced.horizontalPodAutoscalerConfig?.behavior === undefined) {
    notes.push(
      `useCachedMetrics became periodSeconds: ${interval}, so that the source is queried as seldom as before.`,
    );
    return interval;
  }
  notes.push(
    `useCachedMetrics is left out, so the source is queried every ${PERIOD_SECONDS} s. periodSeconds: ${interval} ` +
      'would spare it, but would also slow the other metrics and the steps of a rate policy.',
  );
  return undefined;
}

/** The count while no trigger is active. */
function leastReplicas(object: ScaledObject, { activations, crons }: Triggers, notes: string[]): number {
  const { minReplicaCount, idleReplicaCount } = object.spec;
  const awake = Math.max(minReplicaCount, 1);
  // KEDA never takes a fleet to zero on CPU and memory alone.
  const canWake = activations.size + crons.length > 0;
  if (!canWake || isSet(object, 'force-activation') || [...activations.values()].some((load) => load < 0)) return awake;
  if (idleReplicaCount === undefined || minReplicaCount === 0) return minReplicaCount;
  if (idleReplicaCount === 0 && (minReplicaCount === 1 || activations.size === 0)) return 0;
  notes.push(
    `idleReplicaCount is left out, so the fleet keeps ${awake} pods when idle: a DepasScaler has one minimum. ` +
      'To let it sleep, write minReplicas: 0 and adoptZero: true.',
  );
  return awake;
}

function mayBeAtZero({ metadata, spec }: ScaledObject, { activations, crons }: Triggers): boolean {
  const canSleep = activations.size + crons.length > 0 && (spec.idleReplicaCount ?? spec.minReplicaCount) === 0;
  return canSleep || metadata.annotations[`${ANNOTATION}paused-replicas`] === '0';
}

function withIdleLoads({ metrics, activations }: Triggers, notes: string[]): Triggers['metrics'] {
  if (metrics.length > activations.size) {
    notes.push(
      `In KEDA, CPU and memory never keep a fleet from zero, hence idleLoad: ${NEVER_ACTIVE_LOAD}. ` +
        'To keep a pod that is still working, give CPU an idleLoad such as 0.1.',
    );
  }
  return metrics.map((metric) => ({
    ...metric,
    idleLoad: (activations.get(metric) ?? NEVER_ACTIVE_LOAD) || undefined,
  }));
}

/** KEDA has one wait before zero and one before other shrinks. A DepasScaler has one for both. */
function withCooldown(
  behavior: ScalerSpecInput['behavior'],
  { cooldownPeriod, initialCooldownPeriod }: ScaledObject['spec'],
  notes: string[],
): ScalerSpecInput['behavior'] {
  const { scaleUp, scaleDown } = behavior ?? {};
  const written = scaleDown?.stabilizationWindowSeconds;
  const seconds = Math.min(Math.max(cooldownPeriod, written ?? 0), MAX_STABILIZATION_SECONDS);
  if (seconds !== cooldownPeriod || seconds !== (written ?? 300)) {
    notes.push(
      `KEDA waits ${cooldownPeriod} s before zero and ${written ?? 300} s before other shrinks. ` +
        `The DepasScaler waits ${seconds} s before both: see behavior.scaleDown.stabilizationWindowSeconds.`,
    );
  }
  if (scaleDown?.policies !== undefined || scaleDown?.selectPolicy === 'Disabled') {
    notes.push('KEDA goes to zero in one step, whatever behavior.scaleDown says. The DepasScaler keeps to it.');
  }
  if (scaleUp?.stabilizationWindowSeconds || scaleUp?.selectPolicy === 'Disabled') {
    notes.push('KEDA starts the first pod at once, whatever behavior.scaleUp says. The DepasScaler keeps to it.');
  }
  if (initialCooldownPeriod > seconds)
    notes.push(`initialCooldownPeriod is left out: a new scaler may sleep after ${seconds} s.`);
  return { ...behavior, scaleDown: { ...scaleDown, stabilizationWindowSeconds: seconds } };
}

/** A cron trigger sets a minimum. Where no metric can decide outside its windows, one that never closes sets the count. */
function schedulesOf(
  { crons, metrics, activations }: Triggers,
  { least, minReplicas, maxReplicas }: { least: number; minReplicas: number; maxReplicas: number },
  notes: string[],
): ScalerSpecInput['schedules'] {
  if (crons.length === 0) return undefined;
  notes.push('Schedules act at once: no cooldown follows a window, and behavior neither slows nor stops them.');
  const isPinned = metrics.length === 0 || (least === 0 && activations.size === 0);
  const windows = crons.flatMap(({ name, windows, desiredReplicas }) => {
    // An active trigger keeps at least one pod, even if it asks for none.
    const count = Math.min(Math.max(desiredReplicas, minReplicas, 1), maxReplicas);
    const most = metrics.length === 0 ? count : maxReplicas;
    return windows.map((window) => ({ name, ...window, minReplicas: count, maxReplicas: isPinned ? most : undefined }));
  });
  const room = MAX_WINDOWS - Number(isPinned);
  if (windows.length > room) {
    throw fieldError(['spec', 'triggers'], `the cron triggers need ${windows.length} windows. Write at most ${room}`);
  }
  const areDistinct = new Set([OTHERWISE, ...windows.map(({ name }) => name)]).size > windows.length;
  const schedules = areDistinct
    ? windows
    : windows.map((each, index) => ({ ...each, name: `${each.name}-${index + 1}` }));
  const wanted = crons.flatMap(({ windows, desiredReplicas }) => windows.map(() => desiredReplicas));
  for (const { name } of schedules.filter((_, index) => wanted[index] === 0)) {
    // Among open windows a minimum beats a maximum.
    const obstacle = isPinned && least > 0 ? `, and remove the schedule "${OTHERWISE}"` : '';
    notes.push(
      `KEDA 2.16 and later refuse a desiredReplicas of 0. Earlier releases keep pods running, and so does the ` +
        `schedule "${name}". To turn the target off then, give it minReplicas: 0 and maxReplicas: 0${obstacle}.`,
    );
  }
  if (!isPinned) return schedules;
  notes.push(`Outside the cron windows, the schedule "${OTHERWISE}" sets the count to ${least}.`);
  if (metrics.length === 0)
    notes.push('A DepasScaler must have a metric, so it reads CPU. The schedules alone set the count.');
  return [...schedules, { name: OTHERWISE, start: '00:00', end: '00:00', minReplicas: least, maxReplicas: least }];
}

/** KEDA falls back for each trigger by itself, and counts the failures of the HPA's requests. */
function fallbackOf(
  { fallback }: ScaledObject['spec'],
  { metrics, activations }: Triggers,
  notes: string[],
): ScalerSpecInput['fallback'] {
  if (fallback === undefined) return undefined;
  const { failureThreshold, replicas, behavior } = fallback;
  if (behavior !== 'currentReplicas' && behavior !== 'currentReplicasIfHigher') {
    notes.push(
      `While a metric fails, KEDA may shrink the fleet to the fallback of ${replicas}. The DepasScaler does not shrink it.`,
    );
  }
  // Holding the count is what a scaler does with no fallback.
  if (replicas === 0 || behavior === 'currentReplicas' || behavior === 'currentReplicasIfLower') return undefined;
  if (metrics.length > activations.size) notes.push('Unlike in KEDA, failing CPU or memory also starts the fallback.');
  return { replicas, afterSeconds: Math.min(failureThreshold * PERIOD_SECONDS, DAY_SECONDS), when: 'AnyMetricFails' };
}

function withPause(spec: ScalerSpecInput, object: ScaledObject, notes: string[]): ScalerSpecInput {
  let { behavior } = spec;
  for (const [direction, name] of [
    ['scaleUp', 'paused-scale-out'],
    ['scaleDown', 'paused-scale-in'],
  ] as const) {
    if (!isSet(object, name)) continue;
    behavior = { ...behavior, [direction]: { ...behavior?.[direction], selectPolicy: 'Disabled' } };
    const gap = spec.schedules ? ' That does not stop the schedules: to stop them too, write paused: true.' : '';
    notes.push(`${name} became behavior.${direction}.selectPolicy: Disabled.${gap}`);
  }
  const pausedAt = object.metadata.annotations[`${ANNOTATION}paused-replicas`]?.slice(0, 10);
  if (pausedAt !== undefined) {
    notes.push(
      `paused-replicas became paused: true, which holds any count. Scale the target to ${pausedAt} if KEDA has not.`,
    );
  }
  return { ...spec, behavior, paused: pausedAt !== undefined || isSet(object, 'paused') || undefined };
}

/** KEDA takes any value but a false one for true. */
function isSet({ metadata }: ScaledObject, name: string): boolean {
  const text = metadata.annotations[ANNOTATION + name];
  return text !== undefined && flagText.safeParse(text).data !== false;
}
