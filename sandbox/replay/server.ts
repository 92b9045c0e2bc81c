import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../src/message-of.ts';
import type { ScalerStatus } from '../../src/api/status.ts';
import { createAuthority } from '../certificates.ts';
import type { AuditedRequest } from '../control-plane/audit.ts';
import { LOOPBACK, serve } from '../process/ports.ts';
import type { Workspace } from '../process/workspace.ts';
import type { ReplayedCluster } from './cluster.ts';
import { Collection } from './collection.ts';

const PATH = /^\/(?:api|apis\/[^/]+)\/[^/]+(?:\/namespaces\/([^/]+))?\/([^/]+)(?:\/([^/]+))?(\/[^/]+)?$/;
const METRICS_GROUP = JSON.stringify({ versions: [{ version: 'v1beta1' }] });

interface Call {
  readonly pathname: string;
  readonly resource: string;
  readonly namespace: string;
  readonly name: string;
  readonly query: URLSearchParams;
  readonly body: string;
}

/** As much of an API server as the operator uses. It checks nothing, so no write ever meets a conflict. */
export class ReplayServer {
  readonly requests: Omit<AuditedRequest, 'user'>[] = [];
  metricsDelayMs = 0;
  private readonly collections: ReadonlyMap<string, Collection>;
  private lease?: string;

  constructor(private readonly cluster: ReplayedCluster) {
    const empty = { statefulsets: new Collection(), horizontalpodautoscalers: new Collection() };
    this.collections = new Map(Object.entries({ ...cluster.collections, ...empty }));
  }

  /** Serves TLS on loopback until the workspace closes, and returns the path of a kubeconfig. */
  async listen(workspace: Workspace): Promise<string> {
    const name = 'replay';
    const authority = await createAuthority(workspace, 'replay-ca');
    const port = await serve(workspace, createServer(await authority.issue(name), this.handle.bind(this)));
    const cluster = { server: `https://${LOOPBACK}:${port}`, 'certificate-authority': authority.certFile };
    const contexts = [{ name, context: { cluster: name } }];
    return workspace.write(
      'kubeconfig',
      JSON.stringify({ 'current-context': name, clusters: [{ name, cluster }], contexts }),
    );
  }

  private handle(request: IncomingMessage, response: ServerResponse): void {
    this.answer(request, response).catch((error: unknown) => refuse(response, 500, messageOf(error)));
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const timeMs = Date.now();
    const { pathname, searchParams: query } = new URL(request.url ?? '/', 'https://localhost');
    const [, namespace = '', plural = pathname, name = '', subresource = ''] = PATH.exec(pathname) ?? [];
    const resource = plural + subresource;
    const collection = namespace === '' ? this.collections.get(resource) : undefined;
    if (collection && query.has('watch')) collection.watch(query, response);
    else {
      const reply =
        collection?.page(query) ??
        (await this.reply({ pathname, resource, namespace, name, query, body: await text(request) }));
      if (reply === undefined) refuse(response, 404, `there is no ${pathname}`);
      else response.writeHead(200, { 'content-type': 'application/json' }).end(reply);
    }
    const verb = request.method?.toLowerCase() ?? '';
    this.requests.push({ timeMs, verb, resource, namespace, name, status: response.statusCode });
  }

  private async reply({ pathname, resource, namespace, name, query, body }: Call): Promise<string | undefined> {
    switch (resource) {
      case '/apis/metrics.k8s.io':
        return METRICS_GROUP;
      case 'pods':
        if (pathname.startsWith('/api/')) return this.cluster.podList(namespace, query);
        await sleep(this.metricsDelayMs);
        return this.cluster.podMetrics(namespace, query);
      case 'depasscalers/status':
        return this.cluster.writeStatus(name, (JSON.parse(body) as { status: ScalerStatus }).status);
      case 'deployments/scale':
        if (body) this.cluster.resize(name, (JSON.parse(body) as { spec: { replicas: number } }).spec.replicas);
        return this.cluster.scale(name);
      case 'leases':
        if (body) this.lease = withVersion(body, this.requests.length);
        return this.lease;
      case 'events':
        return body;
      default:
        return undefined;
    }
  }
}

function withVersion(json: string, version: number): string {
  const object = JSON.parse(json) as { metadata: object };
  return JSON.stringify({ ...object, metadata: { ...object.metadata, resourceVersion: String(version) } });
}

function refuse(response: ServerResponse, code: number, message: string): void {
  response
    .writeHead(code, { 'content-type': 'application/json' })
    .end(JSON.stringify({ kind: 'Status', code, message }));
}
