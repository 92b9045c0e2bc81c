import { once } from 'node:events';
import type { Server as HttpServer } from 'node:http';
import { createServer, type AddressInfo, type Server } from 'node:net';
import { messageOf } from '../../src/message-of.ts';
import type { Workspace } from './workspace.ts';

export const LOOPBACK = '127.0.0.1';
const ATTEMPTS = 5;

async function listen(server: Server): Promise<number> {
  await once(server.listen(0, LOOPBACK), 'listening');
  return (server.address() as AddressInfo).port;
}

/** Serves on a random loopback port until the workspace closes, and returns the port. */
export async function serve(workspace: Workspace, server: HttpServer): Promise<number> {
  // With no idle limit, a client never picks a connection that the server is just closing.
  server.keepAliveTimeout = 0;
  const port = await listen(server);
  workspace.onClose(() => server.close().closeAllConnections());
  return port;
}

/** Starts a program on a port that was free a moment ago, and again on another if someone took it meanwhile. */
export async function onFreePort<Started>(start: (port: number) => Promise<Started>): Promise<Started> {
  for (let attempt = 1; ; attempt++) {
    const probe = createServer();
    const port = await listen(probe);
    await once(probe.close(), 'close');
    try {
      return await start(port);
    } catch (error) {
      if (attempt === ATTEMPTS || !messageOf(error).includes('address already in use')) throw error;
    }
  }
}
