/** `type: Prometheus`: an instant query, sent to a source that the administrator has defined. */
import type { MetricSamples } from '../../decision/samples.ts';
import { quote, SourceError } from '../failure.ts';
import type { PrometheusSource, PrometheusSources } from './config.ts';
import { PrometheusClient } from './client.ts';
import { valueIn, type Value } from './reply.ts';
import { SharedRequests } from '../sharing.ts';
import { amountOf, fleetWideKind, type SpecOf } from '../reading.ts';

/** One series takes a few hundred bytes. The rest is room to count the series of a query that gives too many. */
const MAX_REPLY_BYTES = 2 ** 20;
const STRING_OR_COMMENT = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`|#.*/g;
/** A duration, or a bare number of seconds as Prometheus 3 allows. */
const RANGE = /\[\s*((?:\d+(?:ms|[smhdwy]))+|\d+(?:\.\d+)?)\s*[:\]]/g;
const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5, y: 31536e6 };

export class Prometheus {
  private readonly clients = new Map<PrometheusSource, PrometheusClient>();
  private readonly shared = new SharedRequests<Value>();

  constructor(private readonly sources: PrometheusSources) {}

  async read(
    { source: name, query, capacity, valueIs }: SpecOf<'Prometheus'>,
    namespace: string,
  ): Promise<MetricSamples> {
    const source = this.sources.get(name);
    if (source === undefined || !isOpenTo(source, namespace)) throw this.unknown(name, namespace);
    const client = this.clients.get(source) ?? new PrometheusClient(source);
    this.clients.set(source, client);
    // Amazon's managed Prometheus wants a unit, and a duration has no fractions.
    const timeout = `${Math.round(source.timeoutMs)}ms`;
    const { value, timeMs, partial } = await this.shared.get(`${name}/${query}`, async () =>
      valueIn(await client.query('query', { query, timeout }, MAX_REPLY_BYTES), source),
    );
    const sample = { load: value / amountOf(capacity), timeMs, windowMs: longestRangeMs(query) };
    return { kind: fleetWideKind(valueIs), sample, ...(partial && { partial }) };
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

/** How far back a query looks, as far as its text shows: 60,000 for `rate(x[1m])`, and 0 without a range. */
export function longestRangeMs(query: string): number {
  let longestMs = 0;
  for (const [, range = ''] of query.replace(STRING_OR_COMMENT, '').matchAll(RANGE)) {
    const terms = [...range.matchAll(/([\d.]+)([a-z]*)/g)];
    const ms = terms.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNIT_MS[unit] ?? 1000), 0);
    longestMs = Math.max(longestMs, ms);
  }
  return longestMs;
}
