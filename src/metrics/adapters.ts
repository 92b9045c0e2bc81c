/** `type: Pods`, `Object` and `External`: the two APIs that metrics adapters serve. Their items are much alike. */
import type { MetricSamples, Sample } from '../decision/samples.ts';
import { causeOf } from '../kube/errors.ts';
import { groupOf } from '../kube/resource.ts';
import { formatSelector, requirementsOf, SelectorError, type LabelSelector } from '../kube/selector.ts';
import { quote, SourceError } from './failure.ts';
import { listItems, timeMsOf, type ApiServer, type ListRequest, type MetricsApi } from './metrics-api.ts';
import { amountOf, fleetWideKind, type MetricRequest, type SpecOf } from './reading.ts';
import { SharedRequests } from './sharing.ts';

export const CUSTOM_API: MetricsApi = {
  group: 'custom.metrics.k8s.io',
  versions: ['v1beta2', 'v1beta1'],
  provider: 'a custom metrics adapter, such as prometheus-adapter',
  maxReplyBytes: 32 * 2 ** 20,
};

export const EXTERNAL_API: MetricsApi = {
  group: 'external.metrics.k8s.io',
  versions: ['v1beta1'],
  provider: 'an external metrics adapter',
  maxReplyBytes: 8 * 2 ** 20,
};

interface Item {
  readonly describedObject?: { readonly name?: unknown } | null;
  readonly value?: unknown;
  readonly timestamp?: unknown;
  /** In seconds. v1beta2 calls it `windowSeconds`. */
  readonly window?: unknown;
  readonly windowSeconds?: unknown;
}

export class Adapters {
  private readonly shared = new SharedRequests<Item[]>();

  constructor(private readonly server: ApiServer) {}

  async readPods({ metric, capacity }: SpecOf<'Pods'>, request: MetricRequest): Promise<MetricSamples> {
    const { namespace, selector, pods } = request;
    const query = { labelSelector: selector.text, metricLabelSelector: metricSelectorOf(metric.selector) };
    const items = await this.list(CUSTOM_API, { namespace, segments: ['pods', '*', metric.name], query });
    if (items.length === 0) {
      const cure = "Check the metric's name and selector, and that the pods are scraped.";
      throw new SourceError('NoData', `${CUSTOM_API.group} has no value for any of the target's pods. ${cure}`);
    }
    const amount = amountOf(capacity);
    const byPod = new Map(items.map((item) => [item.describedObject?.name, sampleOf(item, amount)]));
    return { kind: 'perPod', isCpu: false, samples: pods.map(({ name }) => byPod.get(name)) };
  }

  async readObject(spec: SpecOf<'Object'>, namespace: string): Promise<MetricSamples> {
    const { describedObject, metric, capacity, valueIs } = spec;
    const query = { metricLabelSelector: metricSelectorOf(metric.selector) };
    const segments = [...(await segmentsOf(this.server, describedObject)), metric.name];
    const [item, ...others] = await this.list(CUSTOM_API, { namespace, segments, query });
    if (item === undefined) {
      const cure = "Check the object's name, and the metric's name and selector.";
      const kind = quote(describedObject.kind);
      throw new SourceError('NoData', `${CUSTOM_API.group} has no value for this ${kind}. ${cure}`);
    }
    if (others.length > 0) {
      const cure = 'Narrow the metric with a selector.';
      throw new SourceError('SeveralSeries', `${CUSTOM_API.group} gave ${others.length + 1} values, not one. ${cure}`);
    }
    return { kind: fleetWideKind(valueIs), sample: sampleOf(item, amountOf(capacity)) };
  }

  async readExternal({ metric, capacity, valueIs }: SpecOf<'External'>, namespace: string): Promise<MetricSamples> {
    const query = { labelSelector: metricSelectorOf(metric.selector) };
    const items = await this.list(EXTERNAL_API, { namespace, segments: [metric.name], query });
    if (items.length === 0) {
      const cure = "Check the metric's name and selector.";
      throw new SourceError('NoData', `${EXTERNAL_API.group} has no series, which is not taken for 0. ${cure}`);
    }
    const amount = amountOf(capacity);
    const parts = items.map((item) => sampleOf(item, amount));
    // A sum is as old as its oldest part.
    const sample = parts.reduce((sum, part) => ({
      load: sum.load + part.load,
      timeMs: Math.min(sum.timeMs, part.timeMs),
      windowMs: Math.max(sum.windowMs, part.windowMs),
    }));
    return { kind: fleetWideKind(valueIs), sample, parts };
  }

  private list(api: MetricsApi, request: ListRequest): Promise<readonly Item[]> {
    return this.shared.get(api.group + JSON.stringify(request), () => listItems(this.server, api, request));
  }
}

/** Most adapters give no window. */
function sampleOf({ value, timestamp, window, windowSeconds }: Item, capacity: number): Sample {
  const seconds = windowSeconds ?? window;
  const windowMs = typeof seconds === 'number' && seconds > 0 ? seconds * 1000 : 0;
  return { load: amountOf(value) / capacity, timeMs: timeMsOf(timestamp), windowMs };
}

async function segmentsOf(
  { discovery }: ApiServer,
  { apiVersion, kind, name }: SpecOf<'Object'>['describedObject'],
): Promise<string[]> {
  // As in the HPA, a Namespace is always the scaler's own, so that no tenant reads another's metrics.
  if (kind.toLowerCase() === 'namespace' && groupOf(apiVersion) === '') return ['metrics'];
  const what = `${quote(kind)} in ${apiVersion}`;
  const resolve = (version: string): ReturnType<typeof discovery.resolve> =>
    discovery.resolve(version, kind, { anyCase: true }).catch((error: unknown) => {
      throw new SourceError('SourceUnreachable', `The API server could not look up ${what}: ${quote(causeOf(error))}`);
    });
  // The path holds no version, so one that the cluster has retired does no harm.
  const resource = (await resolve(apiVersion)) ?? (await resolve(apiVersion.replace(/[^/]+$/, 'v1')));
  if (resource === undefined) {
    const cure = "Check describedObject's kind and apiVersion.";
    throw new SourceError('MetricNotFound', `The cluster has no kind ${what}. ${cure}`);
  }
  return [resource.group === '' ? resource.plural : `${resource.plural}.${resource.group}`, name];
}

/** A metric's own selector in query syntax, or undefined if it selects everything. */
function metricSelectorOf(selector: LabelSelector | undefined): string | undefined {
  try {
    return formatSelector(requirementsOf(selector)) || undefined;
  } catch (error) {
    if (!(error instanceof SelectorError)) throw error;
    throw new SourceError('InvalidQuery', `The metric's selector is wrong: ${quote(error.message)}.`);
  }
}
