import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '../message-of.ts';
import type { Telemetry } from './telemetry.ts';

export interface HttpAddress {
  /** Absent for every interface. */
  readonly host?: string;
  readonly port: number;
}

/** Serves /metrics, /healthz and /readyz. `whyNotReady` gives a reason, or nothing when the operator is ready. */
export async function serveHttp(
  { host, port }: HttpAddress,
  telemetry: Telemetry,
  whyNotReady: () => string | undefined,
): Promise<{ server: Server; address: string }> {
  const server = createServer((request, response) => {
    const answer = (status: number, text: string): void => {
      response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(`${text}\n`);
    };
    switch (request.url?.split('?')[0]) {
      case '/metrics':
        response.setHeader('content-type', telemetry.contentType);
        // The pipeline has closed the response by then, and the scraper reports a failed scrape.
        pipeline(telemetry.render(), response).catch(() => undefined);
        break;
      // Liveness ignores the API server: a restart would not bring it back, and would empty the windows.
      case '/healthz':
        answer(200, 'ok');
        break;
      case '/readyz': {
        const reason = whyNotReady();
        answer(reason === undefined ? 200 : 503, reason ?? 'ok');
        break;
      }
      default:
        answer(404, 'Try /metrics, /healthz or /readyz.');
    }
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new Error(`Cannot serve HTTP (${messageOf(error)}). Choose another --http-address.`, { cause: error });
  }
  const bound = server.address() as AddressInfo;
  return { server, address: `${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}` };
}
