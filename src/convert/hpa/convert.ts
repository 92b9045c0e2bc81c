/** Turns an HPA into a DepasScaler that aims at the same load. */
import { MAX_REPLICAS, type ScalerSpecInput } from '../../api/spec.ts';
import { HPA } from '../../api/autoscalers.ts';
import { fieldError } from '../../input/fields.ts';
import type { Manifest } from '../../input/manifests.ts';
import { conversionOf, type Conversion } from '../conversion.ts';
import { convertAll, type Conversions } from '../convert-all.ts';
import { notesOnAdapters } from './adapters.ts';
import { convertBehavior } from './convert-behavior.ts';
import { convertMetric, type ConvertedMetric, type RequestOf } from './convert-metric.ts';
import { parseHpa, type Hpa } from './parse.ts';
import { requestsIn } from './requests.ts';
import type { HpaSpec } from './schema.ts';

const BUILT_IN_VERSIONS: Readonly<Record<string, string>> = {
  Deployment: 'apps/v1',
  StatefulSet: 'apps/v1',
  ReplicaSet: 'apps/v1',
  ReplicationController: 'v1',
};
const ABSENT_OR_BUILT_IN = /^(|\/?v1|(apps|extensions)\/v1(beta\d)?)$/;

export function fromHpa(manifests: readonly Manifest[]): Conversions {
  return convertAll(manifests, HPA, (manifest) => {
    const hpa = parseHpa(manifest);
    return convertHpa(hpa, requestsIn(manifests, hpa));
  });
}

/** Throws FieldError where no DepasScaler would aim at the same load. */
export function convertHpa({ metadata, spec: hpa }: Hpa, requestOf: RequestOf): Conversion {
  const notes = notesOnAdapters({ metadata, spec: hpa });
  const metrics = hpa.metrics.flatMap(
    (metric, index) => convertMetric(metric, { path: ['spec', 'metrics', index], requestOf, notes }) ?? [],
  );
  if (metrics.length === 0) {
    throw fieldError(['spec', 'metrics'], 'there is no metric that can be read: the only resources are cpu and memory');
  }
  if (hpa.minReplicas === 0) {
    notes.push(
      'A DepasScaler wakes only a zero that it wrote. If the target is at 0 when you switch, scale it to 1 or set adoptZero.',
    );
  }
  return conversionOf(metadata, specLikeHpa(hpa, metrics, notes), notes);
}

/** The scaler that acts on these metrics as an HPA with these settings would. Throws FieldError. */
export function specLikeHpa(
  hpa: Omit<HpaSpec, 'metrics'>,
  metrics: readonly ConvertedMetric[],
  notes: string[],
): ScalerSpecInput {
  // A utilization, if there is one, is what people will look for in the Load column.
  const desiredLoad = metrics.find(({ resource }) => resource && resource.capacity === undefined)?.desiredLoad ?? 1;
  if (hpa.maxReplicas > MAX_REPLICAS) notes.push(`maxReplicas is lowered to the limit of ${MAX_REPLICAS}.`);
  return {
    scaleTargetRef: convertTarget(hpa.scaleTargetRef, notes),
    minReplicas: hpa.minReplicas,
    maxReplicas: Math.min(hpa.maxReplicas, MAX_REPLICAS),
    desiredLoad,
    metrics: metrics.map((metric) =>
      metric.desiredLoad === desiredLoad ? { ...metric, desiredLoad: undefined } : metric,
    ),
    behavior: convertBehavior(hpa.behavior, notes),
  };
}

function convertTarget(target: HpaSpec['scaleTargetRef'], notes: string[]): ScalerSpecInput['scaleTargetRef'] {
  const { apiVersion = '', name } = target;
  // The HPA takes a kind in lower case too.
  const kind = Object.keys(BUILT_IN_VERSIONS).find((known) => known.toLowerCase() === target.kind.toLowerCase());
  if (kind === undefined || !ABSENT_OR_BUILT_IN.test(apiVersion)) {
    if (apiVersion !== '') return { apiVersion, kind: target.kind, name };
    throw fieldError(['spec', 'scaleTargetRef', 'apiVersion'], `write the group and version of ${target.kind}`);
  }
  const served = BUILT_IN_VERSIONS[kind];
  if (apiVersion !== '' && apiVersion !== served) {
    notes.push(`The target's apiVersion is updated: clusters serve no ${kind} in ${apiVersion}.`);
  }
  return { apiVersion: served, kind, name };
}
