import http from 'node:http';
import https from 'node:https';
import type { Deadline } from './deadline.ts';
import { Abandoned, causeOf, refusal, TransportError } from '../errors.ts';
import type { Route } from './pool.ts';

export interface Message {
  readonly method: string;
  /** The path and the query. */
  readonly target: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
  readonly guard?: () => boolean;
}

/** Takes the body of a successful reply. Whatever a method throws ends the exchange. */
export interface BodyReader<T> {
  /** Set to take the body of any other reply too, which is otherwise thrown as an ApiError. */
  readonly takesRefusals?: true;
  open?(): void;
  chunk(bytes: Buffer): void;
  end(): T;
}

/** A connection from the pool broke before any reply: most likely the server had closed it while it was idle. */
export class StaleConnection extends TransportError {}

const MAX_REFUSAL_BYTES = 64 * 1024;

/** Sends one request, once. */
export async function exchange<T>(
  route: Route,
  message: Message,
  reader: BodyReader<T>,
  deadline: Deadline,
  onStatus: (status: number) => void,
): Promise<T> {
  const response = await head(route, message, deadline);
  const status = response.statusCode ?? 0;
  const isWanted = reader.takesRefusals ?? (status >= 200 && status < 300);
  const body = isWanted ? reader : refusalReader(status, response.headers['retry-after']);
  try {
    onStatus(status);
    body.open?.();
    await deadline.step((resolve, reject) => {
      const cutShort = (): void => reject(new TransportError('network', `the reply to ${deadline.what} was cut short`));
      if (response.destroyed) cutShort();
      response.on('error', cutShort).on('end', () => resolve(undefined));
      response.on('data', (bytes: Buffer) => {
        try {
          if (!response.destroyed) body.chunk(bytes);
        } catch (error) {
          reject(error as Error);
          response.destroy();
        }
      });
    });
  } catch (error) {
    response.destroy();
    throw error;
  }
  return body.end();
}

/** Sends the request, and waits for the head of the reply. */
async function head(route: Route, message: Message, deadline: Deadline): Promise<http.IncomingMessage> {
  // No literal here begins with a spread: on Node 20 that made each request's garbage survive, for 20 MB more memory.
  const request = (route.options.protocol === 'http:' ? http : https).request({
    method: message.method,
    path: route.prefix + message.target,
    headers: Object.assign({}, route.headers, message.headers),
    ...route.options,
  });
  let fail: (error: Error) => void = () => undefined;
  request.on('error', (error) => {
    const Fault = request.reusedSocket ? StaleConnection : TransportError;
    const fault = new Fault('network', `${deadline.what} failed: ${causeOf(error)}`, deadline.sent);
    fail(Object.assign(fault, { cause: error }));
  });
  try {
    await deadline.step((resolve, reject) => {
      fail = reject;
      whenConnected(request, () => resolve(undefined));
    });
    return await deadline.step((resolve, reject) => {
      fail = reject;
      // Node writes nothing before end(), so the guard is asked after the handshake, however long that took.
      if (message.guard?.() === false) throw new Abandoned(`${deadline.what} was no longer wanted`);
      deadline.sent = true;
      request.on('response', resolve).end(message.body);
    });
  } catch (error) {
    request.destroy();
    throw error;
  }
}

function whenConnected(request: http.ClientRequest, then: () => void): void {
  request.on('socket', (socket) => {
    // A socket that is closing is about to report an error, which is the better answer.
    if (socket.destroyed) return;
    if ('encrypted' in socket && !request.reusedSocket) socket.once('secureConnect', then);
    else if (socket.connecting) socket.once('connect', then);
    else then();
  });
}

function refusalReader(status: number, retryAfter: string | undefined): BodyReader<never> {
  const chunks: Buffer[] = [];
  let size = 0;
  const end = (): never => {
    throw refusal(status, Buffer.concat(chunks).toString(), retryAfter);
  };
  return {
    chunk(bytes) {
      chunks.push(bytes);
      size += bytes.length;
      if (size > MAX_REFUSAL_BYTES) end();
    },
    end,
  };
}
