import { parseManifests } from '../../src/input/manifests.ts';

/** The first scaler that `converter` makes of some objects, with the notes and the first object's errors. */
export const convertingWith =
  (converter) =>
  (...objects) => {
    const { scalers, notes, failures } = converter(parseManifests(JSON.stringify(objects), 'here'));
    return { ...scalers[0], notes: notes.join('\n'), error: failures[0]?.join('\n') };
  };

export const hpaOf = (spec = {}, { version = 'v2', ...metadata } = {}) => ({
  apiVersion: `autoscaling/${version}`,
  kind: 'HorizontalPodAutoscaler',
  metadata: { name: 'web', ...metadata },
  spec: { scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name: 'web' }, maxReplicas: 200, ...spec },
});

export const utilization = (averageUtilization) => ({ type: 'Utilization', averageUtilization });
export const average = (averageValue) => ({ type: 'AverageValue', averageValue });
export const value = (amount) => ({ type: 'Value', value: amount });

export const RPS = { name: 'rps', selector: { matchLabels: { verb: 'GET' } } };
export const INGRESS = { apiVersion: 'networking.k8s.io/v1', kind: 'Ingress', name: 'main' };

export const resource = (name, target) => ({ type: 'Resource', resource: { name, target } });
export const ofContainer = (container, target) => ({
  type: 'ContainerResource',
  containerResource: { name: 'cpu', container, target },
});
export const pods = (target) => ({ type: 'Pods', pods: { metric: RPS, target } });
export const object = (target) => ({ type: 'Object', object: { describedObject: INGRESS, metric: RPS, target } });
export const external = (target) => ({ type: 'External', external: { metric: RPS, target } });

export const scaledObjectOf = (triggers, spec = {}, metadata = {}) => ({
  apiVersion: 'keda.sh/v1alpha1',
  kind: 'ScaledObject',
  metadata: { name: 'web', ...metadata },
  spec: { scaleTargetRef: { name: 'web' }, triggers, ...spec },
});

export const prometheus = (metadata = {}, fields = {}) => ({
  type: 'prometheus',
  metadata: { serverAddress: 'http://prometheus.monitoring:9090', query: 'jobs', threshold: '10', ...metadata },
  ...fields,
});
export const usage = (type, amount, metricType = 'Utilization') => ({ type, metricType, metadata: { value: amount } });
export const cron = (start, end, desiredReplicas = '5', timezone = 'Europe/Berlin') => ({
  type: 'cron',
  metadata: { timezone, start, end, desiredReplicas },
});
