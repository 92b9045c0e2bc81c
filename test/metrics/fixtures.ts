import { metricSpec } from '../../src/api/metric-spec.ts';
import { Discovery } from '../../src/kube/discovery.ts';
import { parseSelector, requiredLabels } from '../../src/kube/selector.ts';
import { createMetricReader } from '../../src/metrics/reader.ts';
import { atEnd, mockServer } from '../kube/mock-server.ts';

export const selectorOf = (text) => ({ text, matchLabels: requiredLabels(parseSelector(text)) });

export const podOf = (name, containers = [{ name: 'app', cpu: 1 }], pod = undefined) => ({
  name,
  resources: { containers, pod },
});

/** Returns a function that reads one metric, given as in a manifest. */
export function readerOf(parts) {
  const reader = createMetricReader({ prometheusSources: new Map(), ...parts });
  atEnd(() => reader.close());
  return (metric, request = {}) =>
    reader.read({
      namespace: 'shop',
      selector: selectorOf('app=web'),
      pods: [podOf('web-1')],
      timeoutMs: 20_000,
      nextReadMs: performance.now() + 15_000,
      ...request,
      metric: metricSpec.parse(metric),
    });
}

const DISCOVERY = {
  '/apis/metrics.k8s.io': { versions: [{ version: 'v1beta1' }] },
  '/apis/custom.metrics.k8s.io': { versions: [{ version: 'v1beta2' }] },
  '/apis/external.metrics.k8s.io': { versions: [{ version: 'v1beta1' }] },
  '/api/v1': { resources: [{ name: 'services', kind: 'Service', namespaced: true }] },
  '/apis/networking.k8s.io/v1': { resources: [{ name: 'ingresses', kind: 'Ingress', namespaced: true }] },
};

/** An API server whose metrics requests go to `answer`. */
export async function mockMetrics(answer, discovery = DISCOVERY) {
  const requests = [];
  const { client } = await mockServer((request) => {
    if (request.path.includes('/namespaces/')) return answer(request, requests.push(request));
    if (!discovery[request.path]) request.response.writeHead(404);
    return discovery[request.path] ?? {};
  });
  return { requests, read: readerOf({ client, discovery: new Discovery(client) }) };
}

export const failed = (reason, message) => ({ kind: 'failed', reason, message });
