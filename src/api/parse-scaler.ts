/** Reads a DepasScaler from a user's file. */
import { API_VERSION, KIND } from './scaler.ts';
import { scalerSpec, type ScalerSpec } from './spec.ts';
import type { Manifest } from '../input/manifests.ts';
import { checkObject, objectSchema, type KubeObject } from '../input/object.ts';
import type { Hints } from '../input/unknown-fields.ts';

const scaler = objectSchema(KIND, [API_VERSION], scalerSpec);

const UTILIZATION = 'For 70% write "desiredLoad: 0.7" under spec';
const AMOUNT = 'Write the amount for one pod as "capacity", and "desiredLoad: 1" beside the metric\'s type';
const ofHpa = (advice: string): string => `It is the HPA's. ${advice}. "depas from-hpa" converts a whole HPA`;
const ofKeda = (advice: string): string => `It is KEDA's. ${advice}`;

/** For those who come with the habits of another autoscaler. */
const HINTS: Hints = {
  target: ofHpa(`${UTILIZATION}. For an averageValue, write "capacity" in place of the target`),
  averageUtilization: ofHpa(UTILIZATION),
  targetAverageUtilization: ofHpa(UTILIZATION),
  targetCPUUtilizationPercentage: ofHpa(UTILIZATION),
  averageValue: ofHpa(AMOUNT),
  targetAverageValue: ofHpa(AMOUNT),
  containerResource: ofHpa('Write "type: Resource", with "container" under "resource"'),
  tolerance: 'Write it under spec.behavior.scaleUp, spec.behavior.scaleDown or both',
  minReplicaCount: ofKeda('Write minReplicas'),
  maxReplicaCount: ofKeda('Write maxReplicas'),
  pollingInterval: ofKeda('Write periodSeconds'),
  cooldownPeriod: ofKeda('Write stabilizationWindowSeconds under spec.behavior.scaleDown'),
  triggers: ofKeda('Write metrics'),
  threshold: ofKeda(AMOUNT),
  serverAddress: ofKeda('Write "source", the name of a Prometheus in the operator\'s config'),
};

/** Refuses what the API server would. Throws FieldError. */
export function parseScaler(manifest: Manifest): KubeObject<ScalerSpec> {
  return checkObject(scaler, manifest, HINTS);
}
