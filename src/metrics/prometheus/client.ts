/** The one client of Prometheus's HTTP API, for the operator's instant queries and for `simulate`'s ranges. */
import http from 'node:http';
import https from 'node:https';
import { createSecureContext } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { TransportError } from '../../kube/errors.ts';
import { jsonReader } from '../../kube/http/body-readers.ts';
import { Deadline } from '../../kube/http/deadline.ts';
import { exchange, StaleConnection, type Message } from '../../kube/http/exchange.ts';
import type { Route } from '../../kube/http/pool.ts';
import { SourceError } from '../failure.ts';
import { checkTls, CredentialError, readCredentials, type Credentials, type Server } from './credentials.ts';
import { refusal, transportFailure, type Reply } from './reply.ts';

/** Some proxies allow only GET, and others no long URL. */
const MAX_GET_LENGTH = 4000;
const REREAD_MS = 1000;
/** Connections are not limited in number, or a slow query would hold up the others. */
const KEEP_ALIVE = { keepAlive: true, timeout: 50_000, maxFreeSockets: 256 };

/** Sends queries to one server, with the credentials that its files hold now. It follows no redirect. */
export class PrometheusClient {
  private last: Route | undefined;
  private reading: { readonly route: Promise<Route & Credentials>; readonly atMs: number } | undefined;
  private closed = false;

  constructor(private readonly server: Server) {}

  /** Gives a reply that reports success. Throws SourceError. */
  async query(endpoint: 'query' | 'query_range', parameters: Record<string, string>, maxBytes: number): Promise<Reply> {
    const { title, timeoutMs, url } = this.server;
    if (this.reading === undefined || performance.now() - this.reading.atMs > REREAD_MS) {
      this.reading = { route: this.readRoute(), atMs: performance.now() };
    }
    const route = await this.reading.route;
    const deadline = new Deadline(endpoint, timeoutMs);
    let status = 0;
    const send = (): Promise<Reply> => {
      if (this.closed) throw new SourceError('SourceUnreachable', 'The operator is stopping.');
      const reader = { takesRefusals: true, ...jsonReader(endpoint, maxBytes) } as const;
      return exchange(route, messageFor(endpoint, url, parameters), reader, deadline, (code) => (status = code)).catch(
        (error: unknown) => {
          // Each such failure uses up one idle connection, so the retries end.
          if (error instanceof StaleConnection) return send();
          if (!(error instanceof TransportError)) throw error;
          if (error.kind === 'malformed') return {};
          throw transportFailure(error, title, maxBytes);
        },
      );
    };
    try {
      const reply = await send();
      if (status === 200 && reply.status === 'success') return reply;
      throw refusal(status, reply, title, route.secrets);
    } finally {
      deadline.clear();
    }
  }

  close(): void {
    this.closed = true;
    this.last?.options.agent.destroy();
  }

  private async readRoute(): Promise<Route & Credentials> {
    const { title, url } = this.server;
    try {
      const credentials = await readCredentials(this.server);
      const prefix = `${url.pathname.replace(/\/$/, '')}/api/v1/`;
      return (this.last = { ...credentials, prefix, options: this.optionsFor(credentials.tls) });
    } catch (error) {
      if (!(error instanceof CredentialError)) throw error;
      const cure = "The operator's administrator must mend it.";
      throw new SourceError('SourceUnreachable', `${title} cannot be used: its ${error.message}. ${cure}`);
    }
  }

  private optionsFor(tls: Credentials['tls']): Route['options'] {
    const { last, server } = this;
    if (last !== undefined && isDeepStrictEqual(last.tls, tls)) return last.options;
    const { protocol, hostname, port } = urlToHttpOptions(server.url);
    if (protocol === 'http:') return { protocol, hostname, port, agent: new http.Agent(KEEP_ALIVE) };
    checkTls(tls);
    // A connection keeps the certificate that it began with. The old ones end with their request, or when idle.
    if (last !== undefined) last.options.agent.maxFreeSockets = 0;
    const { serverName: servername, insecureSkipVerify } = server.tls ?? {};
    // As in Go, an intermediate authority in the file is trusted without its root.
    const secureContext = createSecureContext({ ...tls, allowPartialTrustChain: tls.ca !== undefined });
    const trust = { secureContext, servername, rejectUnauthorized: !insecureSkipVerify };
    return { protocol, hostname, port, agent: new https.Agent({ ...KEEP_ALIVE, ...trust }) };
  }
}

function messageFor(endpoint: string, { search }: URL, parameters: Record<string, string>): Message {
  const form = new URLSearchParams(parameters).toString();
  if (form.length <= MAX_GET_LENGTH) {
    return { method: 'GET', target: `${endpoint}${search === '' ? '?' : `${search}&`}${form}`, headers: {} };
  }
  const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
  return { method: 'POST', target: endpoint + search, headers, body: form };
}
