import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../src/message-of.ts';
import type { Api } from '../api.ts';
import type { KeyPair } from '../certificates.ts';
import { serve } from '../process/ports.ts';
import type { Workspace } from '../process/workspace.ts';
import { failure, faulty, json, send, type Answer, type Fault } from './answer.ts';
import { registerApi, unregisterApi } from './api-service.ts';
import type { Loads } from './loads.ts';
import { listCustomMetrics, listExternalMetrics, listResourceMetrics } from './replies.ts';

const APIS = {
  resource: { group: 'metrics.k8s.io', list: listResourceMetrics, resources: [{ name: 'pods', kind: 'PodMetrics' }] },
  custom: {
    group: 'custom.metrics.k8s.io',
    list: listCustomMetrics,
    resources: [{ name: 'pods/scripted', kind: 'MetricValueList' }],
  },
  external: {
    group: 'external.metrics.k8s.io',
    list: listExternalMetrics,
    resources: [{ name: 'scripted', kind: 'ExternalMetricValueList' }],
  },
} as const;

type ApiName = keyof typeof APIS;
const API_NAMES = Object.keys(APIS) as ApiName[];

/** The versions that each API serves. With none, it is not installed. */
export type MetricsVersions = Readonly<Partial<Record<ApiName, readonly string[]>>>;

export const USUAL_VERSIONS: MetricsVersions = { resource: ['v1beta1'], custom: ['v1beta2'], external: ['v1beta1'] };

/** Trouble for the requests that match. Discovery is never disturbed. */
export interface Disturbance {
  readonly fault?: Fault;
  readonly delayMs?: number;
  /** A longer list comes back empty, as from prometheus-adapter when the pods' names outgrow its query's URL. */
  readonly maxItems?: number;
  readonly api?: ApiName;
  readonly namespace?: string;
  /** The name of a custom or external metric. */
  readonly metric?: string;
}

const HANG_POLL_MS = 100;

/** The three metrics APIs, served from the scripted loads behind the API server. */
export class MetricsApi {
  readonly #api: Api;
  readonly #loads: Loads;
  readonly #disturbances = new Set<Disturbance>();
  #port = 0;

  private constructor(api: Api, loads: Loads) {
    this.#api = api;
    this.#loads = loads;
  }

  static async start(workspace: Workspace, api: Api, loads: Loads, tls: KeyPair): Promise<MetricsApi> {
    const metrics = new MetricsApi(api, loads);
    const server = createServer(tls, (request, response) => {
      void metrics
        .#answer(request, response)
        .catch((error: unknown) => failure(400, 'BadRequest', messageOf(error)))
        .then((answer) => send(response, answer));
    });
    metrics.#port = await serve(workspace, server);
    return metrics;
  }

  /** Replaces the served versions of the APIs that are named. */
  async serve(versions: MetricsVersions): Promise<void> {
    const named = API_NAMES.filter((name) => versions[name] !== undefined);
    await Promise.all(
      named.map(async (name) => {
        await unregisterApi(this.#api, APIS[name].group);
        for (const version of versions[name] ?? []) await registerApi(this.#api, APIS[name].group, version, this.#port);
      }),
    );
  }

  /** Returns the function that lifts the disturbance. */
  disturb(disturbance: Disturbance): () => void {
    const own = { ...disturbance };
    this.#disturbances.add(own);
    return () => this.#disturbances.delete(own);
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<Answer> {
    const url = new URL(request.url ?? '/', 'https://localhost');
    const [, , group, version, ...rest] = url.pathname.split('/').map(decodeURIComponent);
    const name = API_NAMES.find((candidate) => APIS[candidate].group === group);
    const notFound = failure(404, 'NotFound', `no metric at ${url.pathname}`);
    if (name === undefined || version === undefined) return notFound;
    const apiVersion = `${APIS[name].group}/${version}`;
    if (rest.length === 0) {
      const resources = APIS[name].resources.map((kind) => ({ ...kind, namespaced: true, verbs: ['get', 'list'] }));
      return json({
        kind: 'APIResourceList',
        apiVersion: 'v1',
        groupVersion: apiVersion,
        resources,
      });
    }
    const [namespace, path] = rest[0] === 'namespaces' ? [rest[1], rest.slice(2)] : [undefined, rest];
    const disturbances = this.#matching({ api: name, namespace, metric: path.at(-1) });
    const fault = await this.#suffer(disturbances, response);
    if (fault) return faulty(fault);
    const listing = APIS[name].list(this.#loads, { version, namespace, path, parameters: url.searchParams });
    if (listing === undefined) return notFound;
    const isTooLong = disturbances.some(({ maxItems = Infinity }) => listing.items.length > maxItems);
    return json({ apiVersion, metadata: {}, ...listing, ...(isTooLong && { items: [] }) });
  }

  #matching(request: Disturbance): Disturbance[] {
    const scopes = ['api', 'namespace', 'metric'] as const;
    return [...this.#disturbances].filter((each) =>
      scopes.every((scope) => (each[scope] ?? request[scope]) === request[scope]),
    );
  }

  /** Sits out the delays and hangs that apply to a request, and returns any other fault. */
  async #suffer(disturbances: Disturbance[], response: ServerResponse): Promise<Exclude<Fault, 'hang'> | undefined> {
    for (const disturbance of disturbances) {
      const { delayMs, fault } = disturbance;
      if (delayMs) await sleep(delayMs, null, { ref: false });
      if (fault !== undefined && fault !== 'hang') return fault;
      while (fault && this.#disturbances.has(disturbance) && !response.destroyed) await sleep(HANG_POLL_MS);
    }
    return undefined;
  }
}
