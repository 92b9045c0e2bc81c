/** The steps that end a conversion, whatever it began with. */
import { API_VERSION, KIND } from '../api/scaler.ts';
import { scalerSpec, type ScalerSpecInput } from '../api/spec.ts';
import { check } from '../input/fields.ts';
import type { ObjectMetadata } from '../input/object.ts';
import { convertMetadata, type Metadata } from './metadata.ts';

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

/** `original` is the metadata of what was converted. Throws FieldError if the API server would refuse the spec. */
export function conversionOf(original: ObjectMetadata, spec: ScalerSpecInput, notes: string[]): Conversion {
  const { apiVersion, kind } = check(scalerSpec, spec, ['spec'], 'ignore').scaleTargetRef;
  if (apiVersion !== 'apps/v1' || !['Deployment', 'StatefulSet', 'ReplicaSet'].includes(kind)) {
    notes.push(
      `The operator may not scale a ${kind} until it is granted get and update on its /scale, ` +
        "as by the Helm chart's scaleTargets.",
    );
  }
  const scaler = { apiVersion: API_VERSION, kind: KIND, metadata: convertMetadata(original, notes), spec };
  // Through JSON, which drops what is undefined.
  return { scaler: JSON.parse(JSON.stringify(scaler)) as ScalerManifest, notes };
}
