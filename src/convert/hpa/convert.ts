/** Turns an HPA into a DepasScaler that aims at the same load. */
import { parseSpec } from '../../api/parse-spec.ts';
import { API_VERSION, KIND } from '../../api/scaler.ts';
import { MAX_REPLICAS, type ScalerSpec, type ScalerSpecInput } from '../../api/spec.ts';
import { InputError } from '../../input-error.ts';
import { convertBehavior, convertTolerance } from './convert-behavior.ts';
import { convertMetadata, type Metadata } from './convert-metadata.ts';
import { convertMetric, type RequestOf } from './convert-metric.ts';
import type { Hpa } from './parse.ts';
import type { HpaSpec } from './schema.ts';

const BUILT_IN_VERSIONS: Readonly<Record<string, string>> = {
  Deployment: 'apps/v1',
  StatefulSet: 'apps/v1',
  ReplicaSet: 'apps/v1',
  ReplicationController: 'v1',
};
const ABSENT_OR_BUILT_IN = /^(|v1|(apps|extensions)\/v1(beta\d)?)$/;

export interface ScalerManifest {
  readonly apiVersion: string;
  readonly kind: string;
  readonly metadata: Metadata;
  readonly spec: ScalerSpecInput;
}

export interface Conversion {
  /** Its spec is valid. */
  readonly scaler: ScalerManifest;
  /** What could not be carried over, or will work differently. */
  readonly notes: readonly string[];
}

/** Throws InputError where no DepasScaler would aim at the same load. */
export function convertHpa({ metadata, spec: hpa }: Hpa, requestOf: RequestOf = () => undefined): Conversion {
  const notes: string[] = [];
  const metrics = hpa.metrics.flatMap((metric) => convertMetric(metric, requestOf, notes) ?? []);
  if (metrics.length === 0)
    throw new InputError('it has no metric that can be read: the only resources are cpu and memory');
  // A utilization, if there is one, is what people will look for in the Load column.
  const desiredLoad = metrics.find(({ resource }) => resource && resource.capacity === undefined)?.desiredLoad ?? 1;
  if (hpa.maxReplicas > MAX_REPLICAS) notes.push(`maxReplicas is lowered to the limit of ${MAX_REPLICAS}.`);

  const spec: ScalerSpecInput = {
    scaleTargetRef: convertTarget(hpa.scaleTargetRef, notes),
    minReplicas: hpa.minReplicas,
    maxReplicas: Math.min(hpa.maxReplicas, MAX_REPLICAS),
    desiredLoad,
    band: convertTolerance(hpa.behavior, desiredLoad, notes),
    metrics: metrics.map((metric) =>
      metric.desiredLoad === desiredLoad ? { ...metric, desiredLoad: undefined } : metric,
    ),
    behavior: convertBehavior(hpa.behavior, notes),
  };
  const parsed = parseSpec(spec, 'ignore');
  if (parsed.kind === 'invalid') throw new InputError(`its DepasScaler would be refused: ${parsed.message}`);
  notes.push(...notesOnSwitching(parsed.spec));
  const scaler = { apiVersion: API_VERSION, kind: KIND, metadata: convertMetadata(metadata, notes), spec };
  // Through JSON, which drops what is undefined.
  return { scaler: JSON.parse(JSON.stringify(scaler)) as ScalerManifest, notes };
}

/** What worked under the HPA, and would stop at the switch unless someone acts. */
function notesOnSwitching({ scaleTargetRef: { apiVersion, kind }, minReplicas }: ScalerSpec): string[] {
  const notes: string[] = [];
  if (apiVersion !== 'apps/v1' || BUILT_IN_VERSIONS[kind] !== apiVersion) {
    notes.push(
      `Unlike the HPA, the operator may not scale a ${kind} until it is granted get and update on its /scale, ` +
        "as by the Helm chart's scaleTargets.",
    );
  }
  if (minReplicas === 0) {
    notes.push('A DepasScaler wakes only a zero that it wrote. If the target is at 0 when you switch, scale it to 1.');
  }
  return notes;
}

function convertTarget(target: HpaSpec['scaleTargetRef'], notes: string[]): ScalerSpecInput['scaleTargetRef'] {
  const { apiVersion = '', name } = target;
  // The HPA takes a kind in lower case too.
  const kind = Object.keys(BUILT_IN_VERSIONS).find((known) => known.toLowerCase() === target.kind.toLowerCase());
  if (kind === undefined || !ABSENT_OR_BUILT_IN.test(apiVersion)) {
    if (apiVersion !== '') return { apiVersion, kind: target.kind, name };
    throw new InputError(`spec.scaleTargetRef.apiVersion: write the group and version of ${target.kind}`);
  }
  const served = BUILT_IN_VERSIONS[kind];
  if (apiVersion !== '' && apiVersion !== served) {
    notes.push(`The target's apiVersion is updated: clusters serve no ${kind} in ${apiVersion}.`);
  }
  return { apiVersion: served, kind, name };
}
