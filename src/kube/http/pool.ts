import http from 'node:http';
import https from 'node:https';
import { checkServerIdentity, createSecureContext, type ConnectionOptions } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import type { Connection } from './connection.ts';
import { CredentialSource, proxyAgent, type Credentials } from './credentials.ts';
import { causeOf, TransportError } from '../errors.ts';

/** All that it takes to send a request with one set of credentials. */
export interface Route extends Credentials {
  readonly options: https.RequestOptions & Pick<ConnectionOptions, 'secureContext'> & { agent: http.Agent };
  /** The path in the server's URL, as where a gateway serves several clusters. */
  readonly prefix: string;
}

const REREAD_MS = 60_000;
/** A stream of 401s must not become a stream of plugin runs. */
const MIN_REREAD_MS = 1000;
/** Idle connections close before the 60 s after which load balancers tend to drop them in silence. */
const KEEP_ALIVE = { keepAlive: true, timeout: 50_000, maxFreeSockets: 64 };

/** Keep-alive connections to the API server, and the credentials that go with them. */
export class Pool {
  private readonly source: CredentialSource;
  private route: Route | undefined;
  private reading: Promise<Route> | undefined;
  private readAtMs = -Infinity;
  private refusedAtMs = -Infinity;

  constructor(private readonly connection: Connection) {
    this.source = new CredentialSource(connection);
  }

  /** Waits only the first time: later, credentials are read again behind the requests' backs. */
  current(): Route | Promise<Route> {
    if (this.route === undefined) return this.read();
    // If this fails the old credentials stay, and the server says when they no longer do.
    if (performance.now() - this.readAtMs > REREAD_MS) this.read().catch(() => undefined);
    return this.route;
  }

  /** The route to try after a 401: the same one if there are no other credentials to be had. */
  async afterRefusal(refused: Route): Promise<Route> {
    if (this.reading !== undefined) await this.reading;
    if (this.route !== refused || performance.now() - this.refusedAtMs < MIN_REREAD_MS) {
      return this.reading ?? this.route ?? refused;
    }
    this.refusedAtMs = performance.now();
    this.source.forget();
    return this.read();
  }

  /** When one idle connection proves dead, the others most likely are too. */
  dropIdle(): void {
    const idle = Object.values(this.route?.options.agent.freeSockets ?? {}).flat();
    for (const socket of idle) socket?.destroy();
  }

  close(): void {
    this.source.close();
    this.route?.options.agent.destroy();
  }

  private read(): Promise<Route> {
    this.readAtMs = performance.now();
    this.reading ??= this.source
      .read()
      .then(async (credentials) => (this.route = await this.routeFor(credentials)))
      .catch((error: unknown) => {
        throw new TransportError('network', `cannot get credentials for the cluster: ${causeOf(error).trim()}`, false);
      })
      .finally(() => (this.reading = undefined));
    return this.reading;
  }

  private async routeFor({ headers, tls }: Credentials): Promise<Route> {
    const old = this.route;
    if (old !== undefined && isDeepStrictEqual(old.tls, tls)) {
      return isDeepStrictEqual(old.headers, headers) ? old : { ...old, headers };
    }
    const { server, cluster } = this.connection;
    const url = new URL(server);
    const { protocol, hostname, port } = urlToHttpOptions(url);
    const options = {
      protocol,
      hostname,
      port,
      agent: await this.newAgent(url, cluster.tlsServerName ?? hostname ?? ''),
      // Like Go, trust any certificate in the CA file, be it a root or an intermediate.
      secureContext: createSecureContext({ ...tls, allowPartialTrustChain: tls.ca !== undefined }),
      servername: cluster.tlsServerName,
      rejectUnauthorized: !cluster.skipTLSVerify,
    };
    // A connection keeps the certificate that it began with, so the old ones end as their requests do.
    if (old !== undefined) old.options.agent.maxFreeSockets = 0;
    this.dropIdle();
    return { headers, tls, options, prefix: url.pathname.replace(/\/$/, '') };
  }

  private async newAgent(url: URL, serverName: string): Promise<http.Agent> {
    if (!this.connection.cluster.proxyUrl) return new (url.protocol === 'http:' ? http : https).Agent(KEEP_ALIVE);
    // Left to itself, the SOCKS agent checks the certificate of a server with an IP address against "localhost".
    const identity: ConnectionOptions = { checkServerIdentity: (_, cert) => checkServerIdentity(serverName, cert) };
    // The library passes no pool settings to the constructor, which would put them in these two places.
    const options = { ...KEEP_ALIVE, ...identity, path: null, noDelay: true };
    return Object.assign(await proxyAgent(this.connection), KEEP_ALIVE, { options });
  }
}
