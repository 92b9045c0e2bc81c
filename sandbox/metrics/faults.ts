import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

/** down: 503. hang: no reply until the fault is lifted. garbage: 200 with no JSON. huge: 200 with a gibibyte. */
export type Fault = 'down' | 'hang' | 'garbage' | 'huge';

const MEBIBYTE = 2 ** 20;
const HUGE_MEBIBYTES = 1024;

export function sendJson(response: ServerResponse, code: number, body: object): void {
  response.writeHead(code, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

export function sendFailure(response: ServerResponse, code: number, reason: string, message: string): void {
  sendJson(response, code, { kind: 'Status', apiVersion: 'v1', status: 'Failure', code, reason, message });
}

function* hugeBody(): Generator<string | Buffer> {
  const filling = Buffer.alloc(MEBIBYTE, 'x');
  yield '{"items":[],"filling":"';
  for (let sent = 0; sent < HUGE_MEBIBYTES; sent++) yield filling;
  yield '"}';
}

export function sendFault(response: ServerResponse, fault: Exclude<Fault, 'hang'>): void {
  if (fault === 'down') return sendFailure(response, 503, 'ServiceUnavailable', 'the metrics adapter is down');
  response.writeHead(200, { 'content-type': 'application/json' });
  if (fault === 'garbage') response.end('<html>\u0000{"items": [');
  // A sound client hangs up part of the way.
  else pipeline(Readable.from(hugeBody()), response).catch(() => undefined);
}
