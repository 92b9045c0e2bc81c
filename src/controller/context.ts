import type { Logger } from 'pino';
import type { Discovery } from '../kube/discovery.ts';
import type { EventRecorder } from '../kube/events.ts';
import type { KubeClient } from '../kube/http/client.ts';
import type { MetricReader } from '../metrics/reading.ts';
import type { Cache } from './cache/cache.ts';
import type { InstalledCrd } from './cache/installed-crd.ts';
import type { StatusStore } from './state/status-store.ts';

/** What a cycle works with. */
export interface Context {
  readonly client: KubeClient;
  readonly discovery: Discovery;
  readonly cache: Cache;
  readonly crd: InstalledCrd;
  readonly metrics: MetricReader;
  readonly statuses: StatusStore;
  readonly events: EventRecorder;
  readonly log: Logger;
  /** Whether this process may write now. Every write asks at the last moment. */
  readonly leads: () => boolean;
}
