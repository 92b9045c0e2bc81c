import { messageOf } from '../message-of.ts';
import { Adapters, CUSTOM_API, EXTERNAL_API } from './adapters.ts';
import { quote, SourceError } from './failure.ts';
import { timedOut, type ApiServer, type MetricsApi } from './metrics-api.ts';
import { NamespaceLists } from './resource/namespace-lists.ts';
import { listUsage, RESOURCE_API } from './resource/pod-usage.ts';
import { titleOf, type PrometheusSources } from './prometheus/config.ts';
import { Prometheus } from './prometheus/source.ts';
import { tooSlow } from './prometheus/reply.ts';
import type { MetricFailure, MetricReader, MetricRequest, Reading } from './reading.ts';
import { readResource } from './resource/source.ts';
import type { ReadPod } from './scrape/pod-reader.ts';
import { readScrape } from './scrape/source.ts';

interface Options extends ApiServer {
  readonly prometheusSources: PrometheusSources;
  /** Absent unless the operator may scrape pods. */
  readonly readPod?: ReadPod;
}

/** The one door to every source. Sources fetch, and divide by capacity. The decision judges what may be believed. */
export function createMetricReader(options: Options): MetricReader & { close(): void } {
  const usage = new NamespaceLists((namespace, labelSelector) => listUsage(options, namespace, labelSelector));
  const adapters = new Adapters(options);
  const prometheus = new Prometheus(options.prometheusSources);

  const fetch = async (request: MetricRequest): Promise<Reading> => {
    const { metric, namespace, timeoutMs } = request;
    const fromApi = (reading: Promise<Reading>, api: MetricsApi): Promise<Reading> =>
      within(timeoutMs, reading, () => timedOut(api));
    switch (metric.type) {
      case 'Resource':
        return fromApi(readResource(usage, metric.resource, request), RESOURCE_API);
      case 'Pods':
        return fromApi(adapters.readPods(metric.pods, request), CUSTOM_API);
      case 'Object':
        return fromApi(adapters.readObject(metric.object, namespace), CUSTOM_API);
      case 'External':
        return fromApi(adapters.readExternal(metric.external, namespace), EXTERNAL_API);
      case 'Prometheus':
        return within(timeoutMs, prometheus.read(metric.prometheus, namespace), () =>
          tooSlow(titleOf(metric.prometheus.source)),
        );
      case 'Scrape':
        return readScrape(metric.scrape, request, options.readPod);
    }
  };
  return { read: (request) => fetch(request).catch(failureOf), close: () => prometheus.close() };
}

function within(timeoutMs: number, reading: Promise<Reading>, lateness: () => SourceError): Promise<Reading> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(lateness()), timeoutMs);
    void reading.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function failureOf(error: unknown): MetricFailure {
  if (error instanceof SourceError) return { kind: 'failed', reason: error.reason, message: error.message };
  return failureOf(new SourceError('SourceUnreachable', `The metric could not be read: ${quote(messageOf(error))}`));
}
