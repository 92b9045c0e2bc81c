import { API_VERSION, KIND } from '../api/scaler.ts';
import { MAX_REPLICAS } from '../api/spec.ts';
import type { Recommendation } from './recommend.ts';
import type { Subject } from './subject.ts';

/** For a scaler with no bound of its own: room for half as much again as the trace needed. */
const ROOM_TO_GROW = 1.5;

/** The user's scaler with the recommended settings, ready for `kubectl apply`. A budget that it has stays. */
export function recommendedManifest({ metadata, written, spec }: Subject, advice: Recommendation): unknown {
  const { desiredLoad, headroom, scaleDownWindowSeconds: stabilizationWindowSeconds, scores } = advice;
  const roomy = Math.min(MAX_REPLICAS, Math.ceil(scores.peakReplicas * ROOM_TO_GROW));
  const manifest = {
    apiVersion: API_VERSION,
    kind: KIND,
    metadata: ownMetadata(metadata),
    spec: {
      ...written,
      maxReplicas: spec.maxReplicas === MAX_REPLICAS ? roomy : spec.maxReplicas,
      desiredLoad,
      headroom: headroom === 'None' ? undefined : headroom,
      behavior: { ...written.behavior, scaleDown: { ...written.behavior?.scaleDown, stabilizationWindowSeconds } },
    },
  };
  // Through JSON, which drops what is undefined.
  return JSON.parse(JSON.stringify(manifest));
}

/** Leaves out what the API server and kubectl added, if the scaler came from `kubectl get`. */
function ownMetadata(metadata: unknown): unknown {
  const { name, namespace, labels, annotations } = Object(metadata) as Record<string, object | undefined>;
  const own = Object.entries(annotations ?? {}).filter(([key]) => !key.startsWith('kubectl.kubernetes.io/'));
  return { name, namespace, labels, annotations: own.length > 0 ? Object.fromEntries(own) : undefined };
}
