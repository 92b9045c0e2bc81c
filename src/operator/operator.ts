/** Builds the operator from its parts, runs it, and takes it apart again. */
import { hostname } from 'node:os';
import { pino, type Logger } from 'pino';
import { KubeClient } from '../kube/http/client.ts';
import type { Connection } from '../kube/http/connection.ts';
import { Discovery } from '../kube/discovery.ts';
import { EventRecorder } from '../kube/events.ts';
import type { Requirement } from '../kube/selector.ts';
import { messageOf } from '../message-of.ts';
import type { PrometheusSources } from '../metrics/prometheus/config.ts';
import { createMetricReader } from '../metrics/reader.ts';
import { PodReader } from '../metrics/scrape/pod-reader.ts';
import { VERSION } from '../version.ts';
import { Cache } from '../controller/cache/cache.ts';
import { InstalledCrd } from '../controller/cache/installed-crd.ts';
import { Watches } from '../controller/cache/watches.ts';
import { serveHttp, type HttpAddress } from './http-server.ts';
import { lead } from './leadership.ts';
import { Telemetry } from './telemetry.ts';

export interface OperatorOptions {
  readonly connection: Connection;
  /** Empty for the whole cluster. */
  readonly namespaces: readonly string[];
  readonly scalerSelector: readonly Requirement[];
  /** Absent to run without leader election. */
  readonly leaseName?: string;
  readonly httpAddress: HttpAddress;
  readonly prometheusSources: PrometheusSources;
  readonly scrapePods: boolean;
  readonly requestsPerSecond: number;
  readonly logLevel: string;
  readonly logTo: { write(line: string): unknown };
}

export async function runOperator(options: OperatorOptions, stopRequested: Promise<void>): Promise<void> {
  const { connection, namespaces, leaseName, requestsPerSecond } = options;
  const log = createLogger(options);
  const telemetry = new Telemetry();
  const client = new KubeClient(connection, {
    requestsPerSecond,
    burst: 2 * requestsPerSecond,
    userAgent: `depas/${VERSION}`,
    onRequest: (request) => telemetry.countRequest(request),
  });
  const watches = new Watches(client, namespaces, {
    onEvent: ({ plural }, what) => telemetry.countWatch(plural, what),
    onError: ({ plural }, { reason, message }) => {
      telemetry.countWatch(plural, 'error');
      log.error({ resource: plural, reason }, message);
    },
  });
  telemetry.followCaches(watches);
  const cache = new Cache(watches, options.scalerSelector);
  const crd = new InstalledCrd(client, log);
  const discovery = new Discovery(client);
  const pods = options.scrapePods ? new PodReader((result) => telemetry.countPodRead(result)) : undefined;
  const { prometheusSources } = options;
  const metrics = createMetricReader({ client, discovery, prometheusSources, readPod: pods?.read });
  const events = new EventRecorder(client, {
    component: 'depas',
    instance: hostname(),
    onError: (error) => log.warn(`An event could not be recorded: ${messageOf(error)}`),
  });

  const { server, address } = await serveHttp(options.httpAddress, telemetry, () => watches.problem()?.message);
  log.info({ address, version: VERSION, server: connection.server, namespaces }, 'listening');
  const started = await Promise.race([Promise.all([cache.start(), crd.follow()]).then(() => true), stopRequested]);
  if (started) {
    const lease = leaseName === undefined ? undefined : { namespace: connection.namespace, name: leaseName };
    const leadership = lead({ client, discovery, cache, crd, metrics, events, log }, telemetry, lease);
    await stopRequested;
    await leadership.stop();
  }

  watches.stop();
  metrics.close();
  pods?.close();
  client.close();
  server.close().closeAllConnections();
  log.info('stopped');
}

function createLogger({ logLevel, logTo }: OperatorOptions): Logger {
  return pino(
    {
      level: logLevel,
      base: undefined,
      timestamp: () => `,"time":"${new Date().toISOString()}"`,
      formatters: { level: (level) => ({ level }) },
    },
    { write: (line) => void logTo.write(line) },
  );
}
