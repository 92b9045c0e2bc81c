import { createServer, type RequestListener } from 'node:http';
import { container } from '../manifests.ts';
import { serve } from '../process/ports.ts';
import type { Workspace } from '../process/workspace.ts';

/** Gives pods real HTTP servers, each on a loopback address of its own. Only Linux has such addresses by default. */
export class PodServers {
  readonly #workspace: Workspace;
  #count = 0;

  private constructor(
    workspace: Workspace,
    /** All the pods have the same port. Holding it on 127.0.0.1 keeps other sandboxes from choosing it. */
    readonly port: number,
  ) {
    this.#workspace = workspace;
  }

  static async start(workspace: Workspace): Promise<PodServers> {
    return new PodServers(workspace, await serve(workspace, createServer()));
  }

  /** For a workload's `podSpec`. It declares the port, as `metrics`. */
  get podSpec(): object {
    return {
      containers: [{ ...container('app', { cpu: '1' }), ports: [{ name: 'metrics', containerPort: this.port }] }],
    };
  }

  /** Starts a server that lasts as long as the sandbox. Returns its address, for the `ip` of a pod's behavior. */
  listen(listener: RequestListener): string {
    const ip = `127.1.${Math.floor(this.#count / 250)}.${1 + (this.#count++ % 250)}`;
    const server = createServer(listener).listen(this.port, ip);
    this.#workspace.onClose(() => server.close().closeAllConnections());
    return ip;
  }
}
