import type { IncomingMessage } from 'node:http';
import { Agent, request, type AgentOptions } from 'node:https';
import { text } from 'node:stream/consumers';

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** For `.catch`: swallows replies with these statuses, and nothing else. */
export function ignoreStatus(...statuses: number[]): (error: unknown) => void {
  return (error) => {
    if (!(error instanceof ApiError && statuses.includes(error.status))) throw error;
  };
}

export interface Connection {
  readonly url: string;
  readonly tls: Pick<AgentOptions, 'ca' | 'cert' | 'key'>;
  readonly token?: string;
  /** Ends all requests and connections. */
  readonly closing: AbortSignal;
}

const TIMEOUT_MS = 120_000;

/** Plain JSON requests over kept connections. A reply outside 2xx rejects with an `ApiError`. */
export class Api {
  readonly #connection: Connection;
  readonly #agent: Agent;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#agent = new Agent({ ...connection.tls, keepAlive: true });
    connection.closing.addEventListener('abort', () => this.#agent.destroy());
  }

  get closing(): AbortSignal {
    return this.#connection.closing;
  }

  get<Reply = unknown>(path: string): Promise<Reply> {
    return this.request('GET', path);
  }

  post<Reply = unknown>(path: string, body: object): Promise<Reply> {
    return this.request('POST', path, body);
  }

  /** A JSON merge patch: null removes a field, and a list replaces the old one. */
  patch<Reply = unknown>(path: string, body: object): Promise<Reply> {
    return this.request('PATCH', path, body);
  }

  delete<Reply = unknown>(path: string, options?: object): Promise<Reply> {
    return this.request('DELETE', path, options);
  }

  async request<Reply = unknown>(method: string, path: string, body?: object): Promise<Reply> {
    const reply = await this.open(method, path, body);
    const content = await text(reply);
    return (reply.headers['content-type']?.includes('json') ? JSON.parse(content) : content) as Reply;
  }

  /** The reply as a stream. */
  async open(method: string, path: string, body?: object): Promise<IncomingMessage> {
    const { url, token, closing } = this.#connection;
    closing.throwIfAborted();
    const payload = body === undefined ? '' : JSON.stringify(body);
    const headers = {
      'content-type': method === 'PATCH' ? 'application/merge-patch+json' : 'application/json',
      'content-length': Buffer.byteLength(payload),
      ...(token !== undefined && { authorization: `Bearer ${token}` }),
    };
    const reply = await new Promise<IncomingMessage>((resolve, reject) => {
      const sent = request(url + path, { method, headers, agent: this.#agent, timeout: TIMEOUT_MS }, resolve);
      sent.on('timeout', () => sent.destroy(new Error(`${method} ${path} timed out`)));
      sent.on('error', reject).end(payload);
    });
    const status = reply.statusCode ?? 0;
    if (status < 300) return reply;
    throw new ApiError(status, `${method} ${path} gave ${status}: ${await text(reply)}`);
  }
}
