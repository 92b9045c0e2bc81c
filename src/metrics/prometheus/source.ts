/** `type: Prometheus`: an instant query, sent to a source that the administrator has defined. */
import type { MetricSpec } from '../../api/metric-spec.ts';
import type { MetricSamples } from '../../decision/demand.ts';
import { quote, SourceError } from '../failure.ts';
import type { PrometheusSource, PrometheusSources } from './config.ts';
import { PrometheusClient } from './client.ts';
import { longestRangeMs } from './range.ts';
import { valueIn, type Value } from './reply.ts';
import { SharedRequests } from '../sharing.ts';
import { amountOf, fleetWideKind } from '../values.ts';

export class Prometheus {
  private readonly clients = new Map<PrometheusSource, PrometheusClient>();
  private readonly shared = new SharedRequests<Value>();

  constructor(private readonly sources: PrometheusSources) {}

  async read(
    { source: name, query, capacity, valueIs }: Extract<MetricSpec, { type: 'Prometheus' }>['prometheus'],
    namespace: string,
  ): Promise<MetricSamples> {
    const source = this.sources.get(name);
    if (source === undefined || !isOpenTo(source, namespace)) throw this.unknown(name, namespace);
    const client = this.clients.get(source) ?? new PrometheusClient(source);
    this.clients.set(source, client);
    const { value, timeMs } = await this.shared.get(`${name}/${query}`, async () =>
      valueIn(await client.query(query), source),
    );
    const sample = { load: value / amountOf(capacity), timeMs, windowMs: longestRangeMs(query) };
    return { kind: fleetWideKind(valueIs), sample };
  }

  close(): void {
    for (const client of this.clients.values()) client.close();
  }

  /** A source that is closed to the namespace looks the same as one that does not exist. */
  private unknown(name: string, namespace: string): SourceError {
    const open = [...this.sources.values()]
      .filter((source) => isOpenTo(source, namespace))
      .map((source) => source.name);
    return new SourceError(
      'UnknownSource',
      `No Prometheus source named "${quote(name)}" is open to the namespace ${namespace}. ` +
        (open.length > 0 ? `These are: ${quote(open.join(', '))}. ` : '') +
        "The operator's administrator defines sources with --prometheus-url or --config.",
    );
  }
}

function isOpenTo({ namespaces }: PrometheusSource, namespace: string): boolean {
  return namespaces?.has(namespace) ?? true;
}
