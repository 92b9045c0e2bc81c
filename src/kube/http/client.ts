import { RateLimiter, type Priority } from './rate-limiter.ts';
import { jsonLinesReader, jsonReader } from './body-readers.ts';
import type { Connection } from './connection.ts';
import { Deadline } from './deadline.ts';
import { Abandoned, ApiError, hasStatus, TransportError } from '../errors.ts';
import { exchange, StaleConnection, type BodyReader, type Message } from './exchange.ts';
import { Pool, type Route } from './pool.ts';
import { resourceLabel } from '../resource.ts';

export type { Priority };

export interface RequestInfo {
  /** The HTTP method, or WATCH. */
  readonly method: string;
  /** Holds no name of an object or a namespace: `deployments.apps/scale`. */
  readonly resource: string;
  /** The HTTP status, or the kind of TransportError. */
  readonly code: string;
  /** Without the wait for the rate limit. For a watch, until the reply began. */
  readonly seconds: number;
}

export interface ClientOptions {
  readonly requestsPerSecond: number;
  readonly burst: number;
  readonly userAgent: string;
  /** Called for each attempt, so a request that is retried counts again. */
  readonly onRequest?: (info: RequestInfo) => void;
}

export interface KubeRequest {
  readonly method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly path: string;
  readonly query?: Readonly<Record<string, string | undefined>>;
  /** Sent as JSON. */
  readonly body?: unknown;
  /** By default JSON, or a JSON merge patch for PATCH. */
  readonly contentType?: string;
  readonly accept?: string;
  readonly priority?: Priority;
  /** Covers queueing, retries, headers and body, but not the wait for the first credentials. */
  readonly timeoutMs?: number;
  readonly maxBytes?: number;
  /** Asked just before each attempt's bytes are sent. If it says no, the request throws Abandoned. */
  readonly guard?: () => boolean;
  readonly signal?: AbortSignal;
}

export interface WatchRequest extends Pick<KubeRequest, 'path' | 'query' | 'timeoutMs' | 'signal'> {
  /** How long the reply may last once it has begun; `timeoutMs` covers the time until then. */
  readonly lifetimeMs: number;
  readonly onOpen: () => void;
  /** Whatever this throws ends the watch. */
  readonly onEvent: (event: object) => void;
}

const DEFAULT_TIMEOUT_MS = 10_000;
const DEFAULT_MAX_BYTES = 64 * 1024 * 1024;
const DEFAULT_RETRY_AFTER_MS = 1000;
const MIN_RETRY_AFTER_MS = 100;

/** One request, over all its attempts. */
interface Call<T> {
  readonly verb: string;
  readonly resource: string;
  readonly priority: Priority;
  readonly message: Message;
  readonly deadline: Deadline;
  readonly reader: BodyReader<T>;
}

/** A JSON client for the API server. It repeats a write only if the server has said that it did not carry it out. */
export class KubeClient {
  private readonly pool: Pool;
  private readonly limiter: RateLimiter;
  private readonly inFlight = new Set<Deadline>();
  private closed = false;

  constructor(
    connection: Connection,
    private readonly options: ClientOptions,
  ) {
    this.pool = new Pool(connection);
    this.limiter = new RateLimiter(options.requestsPerSecond, options.burst);
  }

  /** Throws ApiError, TransportError or Abandoned. The reply is a JSON object; its shape is not checked. */
  async request<T>(request: KubeRequest): Promise<T> {
    const reply = await this.call(request, request.method ?? 'GET', ({ what }) =>
      jsonReader(what, request.maxBytes ?? DEFAULT_MAX_BYTES),
    );
    return reply as T;
  }

  /** Resolves when the server ends the stream. It skips the queue, where it would leave a cache behind unnoticed. */
  watch(request: WatchRequest): Promise<void> {
    return this.call({ ...request, priority: 'exempt' }, 'WATCH', (deadline) => ({
      ...jsonLinesReader(deadline.what, DEFAULT_MAX_BYTES, request.onEvent),
      open() {
        deadline.reset(request.lifetimeMs);
        request.onOpen();
      },
    }));
  }

  /** Abandons every request, now and to come. */
  close(): void {
    this.closed = true;
    for (const deadline of this.inFlight) deadline.cancel(new Abandoned('the client is closed'));
    this.pool.close();
  }

  private async call<T>(
    request: KubeRequest,
    verb: string,
    readerFor: (deadline: Deadline) => BodyReader<T>,
  ): Promise<T> {
    const { path, priority = 'normal', timeoutMs = DEFAULT_TIMEOUT_MS, signal } = request;
    if (this.closed) throw new Abandoned('the client is closed');
    const message = messageFor(request, this.options.userAgent);
    const deadline = new Deadline(`${verb} ${path}`, timeoutMs);
    const abort = (): void => deadline.cancel(new Abandoned(`${deadline.what} was cancelled`));
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    this.inFlight.add(deadline);
    try {
      const reader = readerFor(deadline);
      return await this.withRetries({ verb, resource: resourceLabel(path), priority, message, deadline, reader });
    } finally {
      deadline.clear();
      signal?.removeEventListener('abort', abort);
      this.inFlight.delete(deadline);
    }
  }

  private async withRetries<T>(call: Call<T>): Promise<T> {
    const { deadline } = call;
    let route = this.pool.current();
    // The first credentials may take a person's login, and have a time limit of their own.
    if (route instanceof Promise) route = await deadline.suspendFor(route);
    let mayReconnect = true;
    let mayReauthenticate = true;
    for (;;) {
      try {
        return await this.rateLimited(call, route);
      } catch (error) {
        if (error instanceof StaleConnection) {
          this.pool.dropIdle();
          if (!mayReconnect || (error.sent && call.message.method !== 'GET')) throw error;
          mayReconnect = false;
        } else if (hasStatus(error, 401) && mayReauthenticate) {
          const refused: Route = route;
          deadline.sent = mayReauthenticate = false;
          route = await deadline.waitFor(this.pool.afterRefusal(refused));
          if (route === refused) throw error;
        } else {
          await this.waitOutThrottling(call, error);
        }
      }
    }
  }

  /** Sleeps as a 429 asks, if there is time. Throws any other error. */
  private async waitOutThrottling({ deadline, priority }: Call<unknown>, error: unknown): Promise<void> {
    // Leases and watches have no slow backend to blame, so their silence suggests that the connections are dead.
    if (priority === 'exempt' && error instanceof TransportError && error.kind === 'timeout') this.pool.dropIdle();
    if (!(error instanceof ApiError) || error.status !== 429) throw error;
    const waitMs = Math.max(MIN_RETRY_AFTER_MS, error.retryAfterMs ?? DEFAULT_RETRY_AFTER_MS) * (1 + Math.random() / 4);
    if (waitMs >= deadline.remainingMs) throw error;
    deadline.sent = false;
    await deadline.step((resolve) => setTimeout(resolve, waitMs).unref());
  }

  private async rateLimited<T>(call: Call<T>, route: Route): Promise<T> {
    const { priority, resource, deadline } = call;
    if (priority === 'exempt') return this.attempt(call, route);
    let release: (() => void) | undefined;
    try {
      await deadline.step((resolve) => (release = this.limiter.acquire(priority, resource, () => resolve(undefined))));
      return await this.attempt(call, route);
    } finally {
      release?.();
    }
  }

  private async attempt<T>({ verb, resource, message, reader, deadline }: Call<T>, route: Route): Promise<T> {
    const startMs = performance.now();
    let reported = false;
    let status: number | undefined;
    const report = (code: string | number | undefined): void => {
      if (reported || code === undefined) return;
      reported = true;
      const seconds = (performance.now() - startMs) / 1000;
      this.options.onRequest?.({ method: verb, resource, code: String(code), seconds });
    };
    try {
      return await exchange(route, message, reader, deadline, (code) => {
        status = code;
        if (verb === 'WATCH') report(code);
      });
    } catch (error) {
      if (error instanceof TransportError) report(error.kind);
      throw error;
    } finally {
      report(status);
    }
  }
}

function messageFor(request: KubeRequest, userAgent: string): Message {
  const { method = 'GET', path, query = {}, guard } = request;
  const headers: Record<string, string> = { Accept: request.accept ?? 'application/json', 'User-Agent': userAgent };
  const body = request.body === undefined ? undefined : JSON.stringify(request.body);
  if (body !== undefined) {
    headers['Content-Type'] =
      request.contentType ?? (method === 'PATCH' ? 'application/merge-patch+json' : 'application/json');
    headers['Content-Length'] = String(Buffer.byteLength(body));
  }
  const pairs = Object.entries(query).filter((pair): pair is [string, string] => pair[1] !== undefined);
  const target = pairs.length === 0 ? path : `${path}?${new URLSearchParams(pairs).toString()}`;
  return { method, target, headers, body, guard };
}
