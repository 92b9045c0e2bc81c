import http from 'node:http';
import https from 'node:https';
import { createSecureContext } from 'node:tls';
import { isDeepStrictEqual } from 'node:util';
import { VERSION } from '../../version.ts';
import { SourceError } from '../failure.ts';
import type { PrometheusSource } from './config.ts';
import { checkTls, CredentialError, readCredentials, type Credentials } from './credentials.ts';
import { titleOf, tooSlow } from './reply.ts';

/** One series takes a few hundred bytes. The rest is room to count the series of a query that gives too many. */
const MAX_REPLY_BYTES = 2 ** 20;
/** Some proxies allow only GET, and others no long URL. */
const MAX_GET_LENGTH = 4000;
const REREAD_MS = 1000;
/** Connections are not limited in number, or a slow query would hold up the others. */
const KEEP_ALIVE = { keepAlive: true, timeout: 50_000, maxFreeSockets: 256 };

export interface Reply {
  readonly status: number;
  readonly body: string;
  /** Those that the request carried. */
  readonly secrets: readonly string[];
}

interface Route extends Credentials {
  readonly agent: http.Agent;
}

/** The server closed an idle connection just as it was reused. */
class StaleConnection extends Error {}

/** Sends queries to one source, with the credentials that its files hold now. It follows no redirect. */
export class PrometheusClient {
  private readonly title: string;
  private readonly inFlight = new Set<http.ClientRequest>();
  private last: Route | undefined;
  private reading: { readonly route: Promise<Route>; readonly atMs: number } | undefined;
  private closed = false;

  constructor(private readonly source: PrometheusSource) {
    this.title = titleOf(source.name);
  }

  /** Throws SourceError. */
  async query(query: string): Promise<Reply> {
    const endMs = performance.now() + this.source.timeoutMs;
    if (this.reading === undefined || performance.now() - this.reading.atMs > REREAD_MS) {
      this.reading = { route: this.readRoute(), atMs: performance.now() };
    }
    const route = await this.reading.route;
    // Each such failure uses up one idle connection, so the loop ends.
    for (;;) {
      try {
        return await this.send(route, query, endMs - performance.now());
      } catch (error) {
        if (!(error instanceof StaleConnection)) throw error;
      }
    }
  }

  close(): void {
    this.closed = true;
    for (const request of this.inFlight) request.destroy();
    this.last?.agent.destroy();
  }

  private async readRoute(): Promise<Route> {
    try {
      const credentials = await readCredentials(this.source);
      return (this.last = { ...credentials, agent: this.agentFor(credentials.tls) });
    } catch (error) {
      if (!(error instanceof CredentialError)) throw error;
      const cure = "The operator's administrator must mend it.";
      throw new SourceError('SourceUnreachable', `${this.title} cannot be used: its ${error.message}. ${cure}`);
    }
  }

  private agentFor(tls: Credentials['tls']): http.Agent {
    const { last, source } = this;
    if (last !== undefined && isDeepStrictEqual(last.tls, tls)) return last.agent;
    if (source.url.protocol === 'http:') return new http.Agent(KEEP_ALIVE);
    checkTls(tls);
    // A connection keeps the certificate that it began with. The old ones end with their request, or when idle.
    if (last !== undefined) last.agent.maxFreeSockets = 0;
    const { serverName: servername, insecureSkipVerify } = source.tls;
    const secureContext = createSecureContext(tls);
    return new https.Agent({ ...KEEP_ALIVE, secureContext, servername, rejectUnauthorized: !insecureSkipVerify });
  }

  private send(route: Route, query: string, timeoutMs: number): Promise<Reply> {
    if (this.closed) throw new SourceError('SourceUnreachable', 'The operator is stopping.');
    const { request, body } = this.open(route, query);
    this.inFlight.add(request);
    let timer: NodeJS.Timeout | undefined;
    return new Promise<Reply>((resolve, reject) => {
      const fail = (error: Error): void => {
        reject(error);
        request.destroy();
      };
      timer = setTimeout(() => fail(tooSlow(this.title)), timeoutMs);
      request.on('error', (error: NodeJS.ErrnoException) => {
        const isStale = request.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE');
        fail(isStale ? new StaleConnection() : this.unreachable(error));
      });
      request.on('response', (response) => {
        this.bodyOf(response).then(
          (text) => resolve({ status: response.statusCode ?? 0, body: text, secrets: route.secrets }),
          fail,
        );
      });
      request.end(body);
    }).finally(() => {
      clearTimeout(timer);
      this.inFlight.delete(request);
    });
  }

  private open({ agent, headers }: Route, query: string): { request: http.ClientRequest; body?: string } {
    const url = new URL(this.source.url);
    url.pathname = `${url.pathname.replace(/\/$/, '')}/api/v1/query`;
    const form = new URLSearchParams({ query, timeout: String(this.source.timeoutMs / 1000) }).toString();
    const body = form.length > MAX_GET_LENGTH ? form : undefined;
    if (body === undefined) url.search += `${url.search === '' ? '' : '&'}${form}`;
    const request = (url.protocol === 'http:' ? http : https).request(url, {
      agent,
      method: body === undefined ? 'GET' : 'POST',
      headers: {
        Accept: 'application/json',
        'User-Agent': `depas/${VERSION}`,
        ...headers,
        ...(body !== undefined && { 'Content-Type': 'application/x-www-form-urlencoded' }),
      },
    });
    return { request, body };
  }

  private bodyOf(response: http.IncomingMessage): Promise<string> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      response.on('data', (chunk: Buffer) => {
        size += chunk.length;
        if (size <= MAX_REPLY_BYTES) return void chunks.push(chunk);
        const cure = 'If the query gives many series, wrap it in sum().';
        reject(new SourceError('InvalidReply', `${this.title} sent more than the limit of 1 MiB. ${cure}`));
      });
      response.on('error', () => reject(new SourceError('SourceUnreachable', `${this.title} broke off its reply.`)));
      response.on('end', () => resolve(Buffer.concat(chunks).toString()));
    });
  }

  /** Node's messages hold addresses, so only the code is repeated. */
  private unreachable({ code = 'no error code' }: NodeJS.ErrnoException): SourceError {
    const cure = /CERT|SSL|TLS|SIGNATURE|EPROTO/.test(code)
      ? 'Check its tls settings, and whether its url should begin with http or https.'
      : 'Check that it is running, its url, and any network policy.';
    return new SourceError('SourceUnreachable', `${this.title} cannot be reached (${code}). ${cure}`);
  }
}
