import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

/** down: 503. hang: no reply until the fault is lifted. garbage: 200 with no JSON. huge: 200 with a gibibyte. */
export type Fault = 'down' | 'hang' | 'garbage' | 'huge';

const MEBIBYTE = 2 ** 20;
const HUGE_MEBIBYTES = 1024;

export interface Answer {
  readonly status: number;
  readonly chunks: Iterable<string | Buffer>;
}

export function json(body: object, status = 200): Answer {
  return { status, chunks: [JSON.stringify(body)] };
}

export function failure(code: number, reason: string, message: string): Answer {
  return json({ kind: 'Status', apiVersion: 'v1', status: 'Failure', code, reason, message }, code);
}

function* hugeBody(): Generator<string | Buffer> {
  const filling = Buffer.alloc(MEBIBYTE, 'x');
  yield '{"items":[],"filling":"';
  for (let sent = 0; sent < HUGE_MEBIBYTES; sent++) yield filling;
  yield '"}';
}

export function faulty(fault: Exclude<Fault, 'hang'>): Answer {
  if (fault === 'down') return failure(503, 'ServiceUnavailable', 'the metrics adapter is down');
  return { status: 200, chunks: fault === 'huge' ? hugeBody() : ['<html>\u0000{"items": ['] };
}

export async function send(response: ServerResponse, { status, chunks }: Answer): Promise<void> {
  response.writeHead(status, { 'content-type': 'application/json' });
  // A client may hang up part of the way.
  await pipeline(Readable.from(chunks), response).catch(() => undefined);
}
