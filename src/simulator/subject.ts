/** Finds, in the user's manifests, the scaler to simulate and the HPA to run beside it. */
import type { MetricSpec } from '../api/metric-spec.ts';
import { parseSpec } from '../api/parse-spec.ts';
import { KIND } from '../api/scaler.ts';
import type { ScalerSpec, ScalerSpecInput } from '../api/spec.ts';
import { convertHpa } from '../convert/hpa/convert.ts';
import { parseHpa } from '../convert/hpa/parse.ts';
import { requestsIn } from '../convert/hpa/requests.ts';
import { InputError } from '../input-error.ts';
import { HPA, isA } from '../api/autoscalers.ts';
import { withoutNulls } from '../input/fields.ts';
import type { Manifest } from '../input/manifests.ts';
import { problemsIn } from '../input/object.ts';
import { parseScaler } from '../api/parse-scaler.ts';
import { parseQuantity } from '../kube/quantity.ts';
import { defaultSpec } from './contenders.ts';
import { hpaSettingsOf } from './hpa/from-manifest.ts';
import type { HpaSettings } from './hpa/settings.ts';
import type { Model } from './model.ts';

interface Scaler {
  readonly metadata: unknown;
  /** The spec without the defaults, as the user would keep it. */
  readonly written: ScalerSpecInput;
  readonly spec: ScalerSpec;
}

export interface Subject extends Scaler {
  readonly metric: Model['metric'];
  /** That of the metric which the trace stands for. */
  readonly idleLoad?: number;
  /** The user's own HPA, if there is one. */
  readonly hpa?: HpaSettings;
  readonly notes: readonly string[];
}

/**
 * The manifests may hold one DepasScaler and one HPA. An HPA alone is also converted to be the scaler. `capacity` is
 * what one pod can handle in the trace's unit, where the user has said so.
 */
export function subjectOf(manifests: readonly Manifest[], capacity?: number): Subject {
  const scalerManifest = atMostOne(manifests.filter((manifest) => isA(KIND, manifest)));
  const hpaManifest = atMostOne(manifests.filter((manifest) => isA(HPA, manifest)));
  const own =
    scalerManifest &&
    named(scalerManifest, (manifest) => {
      parseScaler(manifest);
      return scalerOf(manifest.object.metadata, withoutNulls(manifest.object.spec));
    });
  const user =
    hpaManifest &&
    named(hpaManifest, (manifest) => {
      const hpa = parseHpa(manifest);
      const { metadata, spec } = convertHpa(hpa, requestsIn(manifests, hpa)).scaler;
      return { spec: hpa.spec, converted: scalerOf(metadata, spec) };
    });
  const { scaleTargetRef, maxReplicas } = defaultSpec();
  const { name } = scaleTargetRef;
  const notes: string[] = [];
  const scaler =
    own ??
    (user && withCapacity(user.converted, capacity, notes)) ??
    scalerOf({ name }, { scaleTargetRef: { name }, maxReplicas });

  const metric = leadingMetric(scaler.spec);
  const position = scaler.spec.metrics.indexOf(metric) + 1;
  if (scaler.spec.metrics.length > 1) notes.push(`The trace stands for metric ${position}. The others are left out.`);
  const hpa = user && hpaSettingsOf(user.spec, hpaTarget(user.converted.spec, scaler.spec, notes));
  return { ...scaler, metric: kindOf(metric), idleLoad: metric.idleLoad, hpa, notes };
}

function atMostOne(manifests: readonly Manifest[]): Manifest | undefined {
  const [first, second] = manifests;
  if (first === undefined || second === undefined) return first;
  throw new InputError(
    `${second.place.where}: this is a second ${second.object.kind}, after ${first.place.where}. Give one.`,
  );
}

function named<T>(manifest: Manifest, read: (manifest: Manifest) => T): T {
  try {
    return read(manifest);
  } catch (error) {
    throw new InputError(
      problemsIn(manifest, error)
        .map(({ where, text }) => `${where}: ${text}.`)
        .join('\n'),
    );
  }
}

function scalerOf(metadata: unknown, input: unknown): Scaler {
  const parsed = parseSpec(input, 'refuse');
  if (parsed.kind === 'invalid') throw new InputError(parsed.message);
  const { spec } = parsed;
  const written = input as ScalerSpecInput;
  const { desiredLoad } = leadingMetric(spec);
  if (desiredLoad === undefined) return { metadata, written, spec };

  // Every metric has its own desired load. Moving the first one's to the top, with the band to match, changes no
  // decision, and leaves one desiredLoad to vary. A budget governed none of them.
  const rescale = (delta: number): number => Number(((delta * desiredLoad) / spec.desiredLoad).toPrecision(12));
  return scalerOf(metadata, {
    ...written,
    desiredLoad,
    budget: undefined,
    band: written.band && Object.fromEntries(Object.entries(spec.band).map(([key, delta]) => [key, rescale(delta)])),
    metrics: written.metrics?.map((metric, index) => (index === 0 ? { ...metric, desiredLoad: undefined } : metric)),
  });
}

/**
 * An HPA knows no capacity, so its target of 30 a second was converted to a load of 1. If a pod can handle 50, that
 * is a load of 0.6. An amount of CPU or memory stays as it is, since a trace is seldom in that unit.
 */
function withCapacity(converted: Scaler, capacity: number | undefined, notes: string[]): Scaler {
  const { metadata, written, spec } = converted;
  const metric = leadingMetric(spec);
  const target = parseQuantity(sourceOf(metric).capacity ?? NaN);
  if (metric.type === 'Resource' || capacity === undefined || target === undefined) return converted;

  const desiredLoad = Number((target / capacity).toPrecision(12));
  const aim = `The HPA's target of ${target} for each pod, against a capacity of ${capacity}, is a load of ${desiredLoad}.`;
  if (desiredLoad < 0.01 || desiredLoad >= 10) {
    throw new InputError(`the trace and --capacity must be in the unit of the HPA's metric. ${aim}`);
  }
  notes.push(aim);
  const source = { [metric.type.toLowerCase()]: { ...sourceOf(metric), capacity: String(capacity) } };
  const metrics = spec.metrics.map((other) =>
    other === metric ? { ...metric, ...source, desiredLoad } : { desiredLoad: spec.desiredLoad, ...other },
  );
  return scalerOf(metadata, { ...written, metrics });
}

/** The metric that the trace stands for: the first that follows the scaler's own desired load. */
function leadingMetric({ metrics }: ScalerSpec): MetricSpec {
  return metrics.find(({ desiredLoad }) => desiredLoad === undefined) ?? metrics.reduce((first) => first);
}

function sourceOf(metric: MetricSpec): { capacity?: string | number; valueIs?: 'Total' | 'PerPod' } {
  if (metric.type === 'Resource') return metric.resource;
  if (metric.type === 'Pods') return metric.pods;
  if (metric.type === 'Object') return metric.object;
  if (metric.type === 'Scrape') return metric.scrape;
  return metric.type === 'External' ? metric.external : metric.prometheus;
}

function kindOf(metric: MetricSpec): Model['metric'] {
  if (metric.type === 'Resource' && metric.resource.name === 'cpu') return 'cpu';
  return sourceOf(metric).valueIs === 'Total' ? 'total' : 'perPod';
}

/** The HPA's target as a load of the scaler's pods. `converted` is the HPA as a scaler. */
function hpaTarget(
  converted: ScalerSpec,
  scaler: ScalerSpec,
  notes: string[],
): Pick<HpaSettings, 'desiredLoad' | 'targetType'> {
  const [target, capacity] = [converted, scaler].map((spec) =>
    parseQuantity(sourceOf(leadingMetric(spec)).capacity ?? NaN),
  );
  if (target === undefined && capacity === undefined) {
    return { desiredLoad: converted.desiredLoad, targetType: 'Utilization' };
  }
  if (target !== undefined && capacity !== undefined) {
    return { desiredLoad: (converted.desiredLoad * target) / capacity, targetType: 'AverageValue' };
  }
  notes.push("One target is a utilization and the other an amount, so the HPA is given the scaler's desired load.");
  return { desiredLoad: scaler.desiredLoad, targetType: 'AverageValue' };
}
