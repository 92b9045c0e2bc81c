import type { MetricSamples } from '../decision/samples.ts';
import { messageOf } from '../message-of.ts';
import { Adapters, CUSTOM_API, EXTERNAL_API } from './adapters.ts';
import { quote, SourceError } from './failure.ts';
import { timedOut, type ApiServer } from './metrics-api.ts';
import { NamespaceLists } from './resource/namespace-lists.ts';
import { listUsage, RESOURCE_API } from './resource/pod-usage.ts';
import { titleOf, type PrometheusSources } from './prometheus/config.ts';
import { Prometheus } from './prometheus/source.ts';
import { tooSlow } from './prometheus/reply.ts';
import type { MetricFailure, MetricReader, MetricRequest, Reading } from './reading.ts';
import { readResource } from './resource/source.ts';

/** Sources fetch, and divide by capacity. Whether a sample may be believed is judged with the demand. */
export function createMetricReader(
  options: ApiServer & { readonly prometheusSources: PrometheusSources },
): MetricReader & { close(): void } {
  const usage = new NamespaceLists((namespace, labelSelector) => listUsage(options, namespace, labelSelector));
  const adapters = new Adapters(options);
  const prometheus = new Prometheus(options.prometheusSources);

  const fetchSamples = (request: MetricRequest): Promise<MetricSamples> => {
    const { metric, namespace } = request;
    switch (metric.type) {
      case 'Resource':
        return readResource(usage, metric.resource, request);
      case 'Pods':
        return adapters.readPods(metric.pods, request);
      case 'Object':
        return adapters.readObject(metric.object, namespace);
      case 'External':
        return adapters.readExternal(metric.external, namespace);
      case 'Prometheus':
        return prometheus.read(metric.prometheus, namespace);
    }
  };

  return {
    read: (request) =>
      new Promise((resolve) => {
        const timer = setTimeout(() => resolve(failureOf(lateness(request.metric))), request.timeoutMs);
        const settle = (reading: Reading): void => {
          clearTimeout(timer);
          resolve(reading);
        };
        fetchSamples(request).then(settle, (error: unknown) => settle(failureOf(error)));
      }),
    close: () => prometheus.close(),
  };
}

function lateness(metric: MetricRequest['metric']): SourceError {
  if (metric.type === 'Prometheus') return tooSlow(titleOf(metric.prometheus.source));
  return timedOut(
    { Resource: RESOURCE_API, Pods: CUSTOM_API, Object: CUSTOM_API, External: EXTERNAL_API }[metric.type],
  );
}

function failureOf(error: unknown): MetricFailure {
  if (error instanceof SourceError) return { kind: 'failed', reason: error.reason, message: error.message };
  return failureOf(new SourceError('SourceUnreachable', `The metric could not be read: ${quote(messageOf(error))}`));
}
