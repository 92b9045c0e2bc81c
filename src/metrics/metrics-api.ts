/** What the three Kubernetes metrics APIs have in common: discovery, lists, and what their errors mean. */
import type { KubeClient } from '../kube/http/client.ts';
import type { Discovery } from '../kube/discovery.ts';
import { ApiError, TransportError } from '../kube/errors.ts';
import { groupVersionPath, pathSegment } from '../kube/resource.ts';
import { quote, SourceError } from './failure.ts';
import { REQUEST_TIMEOUT_MS } from './sharing.ts';

export interface ApiServer {
  readonly client: Pick<KubeClient, 'request'>;
  readonly discovery: Pick<Discovery, 'preferredVersion' | 'resolve' | 'forget'>;
}

export interface MetricsApi {
  readonly group: string;
  readonly versions: readonly string[];
  /** What serves the API, to follow "Install" or "Check". */
  readonly provider: string;
  readonly maxReplyBytes: number;
}

export interface ListRequest {
  readonly namespace: string;
  /** The path below the namespace, not yet escaped. */
  readonly segments: readonly string[];
  readonly query: Readonly<Record<string, string | undefined>>;
}

/** The items are objects, and nothing more is known of them. Throws SourceError. */
export async function listItems(server: ApiServer, api: MetricsApi, request: ListRequest): Promise<object[]> {
  const { items } = await fetchList(server, api, request).catch((error: unknown) => {
    if (isUnserved(error)) server.discovery.forget(api.group);
    throw explain(error, api, request.namespace);
  });
  // Go writes an empty list as null.
  if (items === null) return [];
  if (Array.isArray(items) && items.every((item) => typeof item === 'object' && item !== null))
    return items as object[];
  throw notAList(api);
}

/** Some adapters stamp nothing, or a time of 0. Their samples count as taken now, like those of the many that stamp the request. */
export function timeMsOf(timestamp: unknown): number {
  if (timestamp === undefined || timestamp === null) return Date.now();
  const timeMs = typeof timestamp === 'string' ? Date.parse(timestamp) : NaN;
  return timeMs <= 0 ? Date.now() : timeMs;
}

async function fetchList(
  { client, discovery }: ApiServer,
  api: MetricsApi,
  { namespace, segments, query }: ListRequest,
): Promise<{ items?: unknown }> {
  const version = await discovery.preferredVersion(api.group, api.versions);
  if (version === undefined) throw notServed(api);
  const path = [groupVersionPath(api.group, version), ...['namespaces', namespace, ...segments].map(pathSegment)];
  return client.request({ path: path.join('/'), query, timeoutMs: REQUEST_TIMEOUT_MS, maxBytes: api.maxReplyBytes });
}

/** Tells the API server's 404, for a version that has gone, from an adapter's, for a metric that it lacks. */
function isUnserved(error: unknown): boolean {
  if (!(error instanceof ApiError) || error.status !== 404) return false;
  return error.reason === '' || error.message === 'the server could not find the requested resource';
}

function explain(error: unknown, api: MetricsApi, namespace: string): unknown {
  if (error instanceof ApiError) return explainRefusal(error, api, namespace);
  if (!(error instanceof TransportError)) return error;
  switch (error.kind) {
    case 'timeout':
      return timedOut(api);
    case 'network':
      return new SourceError(
        'SourceUnreachable',
        `The connection to the API server failed while reading ${api.group}.`,
      );
    case 'malformed':
      return notAList(api);
    case 'tooLarge':
      return new SourceError(
        'InvalidReply',
        `The reply of ${api.group} is larger than the limit of ${api.maxReplyBytes / 2 ** 20} MiB. Check ${api.provider}.`,
      );
  }
}

function explainRefusal(
  { status, message }: ApiError,
  { group, provider }: MetricsApi,
  namespace: string,
): SourceError {
  const said = `HTTP ${status}: ${quote(message.replace(/^HTTP \d+/, ''))}`;
  if (status === 401 || status === 403) {
    const cure = `Grant its service account get and list on the API group ${group}`;
    return new SourceError(
      'MetricsForbidden',
      `The operator may not read ${group} in ${namespace}. ${cure} (${said}).`,
    );
  }
  if (status === 404) {
    return new SourceError('MetricNotFound', `${group} has no such metric. Check its name, and ${provider} (${said}).`);
  }
  if (status === 400 || status === 422)
    return new SourceError('InvalidQuery', `${group} refused the request (${said}).`);
  const cure = `Check ${provider}, and its entry in "kubectl get apiservices"`;
  return new SourceError('MetricsApiUnavailable', `${group} is failing. ${cure} (${said}).`);
}

export function timedOut({ group, provider }: MetricsApi): SourceError {
  const cure = `Check ${provider}, and that the operator's --kube-api-qps suffices for its scalers.`;
  return new SourceError('SourceTimeout', `${group} did not answer in time. ${cure}`);
}

function notServed({ group, versions, provider }: MetricsApi): SourceError {
  const message = `The cluster does not serve ${group} (${versions.join(' or ')}). Install ${provider}.`;
  return new SourceError('MetricsApiUnavailable', message);
}

function notAList({ group, provider }: MetricsApi): SourceError {
  return new SourceError('InvalidReply', `The reply of ${group} is not a list of metrics. Check ${provider}.`);
}
