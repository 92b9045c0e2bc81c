/* eslint-disable @typescript-eslint/no-unsafe-class-instance-assignment -- The client declares its JSON shapes as classes. */
import { randomBytes } from 'node:crypto';
import type { CoreV1Event, V1ObjectReference } from '@kubernetes/client-node';
import type { KubeClient } from './http/client.ts';
import { Abandoned, hasStatus } from './errors.ts';
import { resourcePath } from './resource.ts';
import { TokenBucket } from './token-bucket.ts';

export type InvolvedObject = Required<Pick<V1ObjectReference, 'apiVersion' | 'kind' | 'namespace' | 'name' | 'uid'>>;

export interface KubeEvent {
  readonly type: 'Normal' | 'Warning';
  readonly reason: string;
  readonly message: string;
}

export interface EventRecorderOptions {
  readonly component: string;
  readonly instance: string;
  readonly onError: (error: unknown) => void;
}

/** One Event, with its repeats. */
interface Series extends KubeEvent {
  readonly object: InvolvedObject;
  readonly firstMs: number;
  lastMs: number;
  count: number;
  /** The name of the Event, once it is stored. */
  name: string | undefined;
  sending: boolean;
}

/** Warnings have a budget of their own, so that routine events cannot use it up. */
type History = { readonly recent: Series[] } & Partial<Record<KubeEvent['type'], TokenBucket>>;

const EVENTS = { group: '', version: 'v1', plural: 'events' };
const BURST = 20;
const PER_SECOND = 1 / 60;
const SERIES_PER_OBJECT = 4;
const MAX_OBJECTS = 4096;
const MAX_BACKLOG = 2048;
/** Few, so that events leave most of the low priority to other writes. */
const MAX_SENDING = 2;
const MAX_MESSAGE_LENGTH = 1024;
const MAX_NAME_PREFIX_LENGTH = 230;

/** Writes Events in the background, as best effort. A repeat that is over the limit is counted in the next write. */
export class EventRecorder {
  /** By UID, the least recently used first. */
  private readonly histories = new Map<string, History>();
  private readonly backlog = new Set<Series>();
  private sending = 0;

  constructor(
    private readonly client: Pick<KubeClient, 'request'>,
    private readonly options: EventRecorderOptions,
  ) {}

  record(object: InvolvedObject, event: KubeEvent): void {
    const history = this.historyOf(object.uid);
    const series = seriesOf(history.recent, object, event);
    series.count += 1;
    series.lastMs = Date.now();
    if (this.backlog.has(series) || this.backlog.size >= MAX_BACKLOG) return;
    if (!(history[event.type] ??= new TokenBucket(PER_SECOND, BURST)).take()) return;
    this.backlog.add(series);
    this.drain();
  }

  /** For an object that is gone. */
  forget(uid: string): void {
    for (const series of this.histories.get(uid)?.recent ?? []) this.backlog.delete(series);
    this.histories.delete(uid);
  }

  private historyOf(uid: string): History {
    const history = this.histories.get(uid) ?? { recent: [] };
    this.histories.delete(uid);
    this.histories.set(uid, history);
    if (this.histories.size > MAX_OBJECTS) this.histories.delete(this.histories.keys().next().value as string);
    return history;
  }

  private drain(): void {
    for (const series of this.backlog) {
      if (this.sending === MAX_SENDING) return;
      if (series.sending) continue;
      this.backlog.delete(series);
      void this.send(series);
    }
  }

  private async send(series: Series): Promise<void> {
    this.sending += 1;
    series.sending = true;
    try {
      if (!(await this.update(series))) await this.create(series);
    } catch (error) {
      if (!(error instanceof Abandoned)) this.options.onError(error);
    } finally {
      this.sending -= 1;
      series.sending = false;
      this.drain();
    }
  }

  /** False if there is no Event to update: the API server deletes them after an hour. */
  private async update({ object, name, count, lastMs }: Series): Promise<boolean> {
    if (name === undefined) return false;
    const body = { count, lastTimestamp: new Date(lastMs) };
    try {
      const path = resourcePath(EVENTS, object.namespace, name);
      await this.client.request({ method: 'PATCH', path, body, priority: 'low' });
      return true;
    } catch (error) {
      if (hasStatus(error, 404)) return false;
      throw error;
    }
  }

  private async create(series: Series): Promise<void> {
    const { object, type, reason, message, count } = series;
    const { component, instance } = this.options;
    const prefix = object.name.slice(0, MAX_NAME_PREFIX_LENGTH).replace(/[.-]+$/, '');
    // Named before it is sent, so that the next repeat finds the Event even if this reply is lost.
    series.name = `${prefix}.${randomBytes(8).toString('hex')}`;
    const body: CoreV1Event = {
      apiVersion: 'v1',
      kind: 'Event',
      metadata: { namespace: object.namespace, name: series.name },
      involvedObject: object,
      type,
      reason,
      message,
      count,
      firstTimestamp: new Date(series.firstMs),
      lastTimestamp: new Date(series.lastMs),
      source: { component },
      reportingComponent: component,
      reportingInstance: instance,
    };
    await this.client.request({ method: 'POST', path: resourcePath(EVENTS, object.namespace), body, priority: 'low' });
  }
}

/** Finds or begins the event's series, and moves it to the end of `recent`. */
function seriesOf(recent: Series[], object: InvolvedObject, { type, reason, message: text }: KubeEvent): Series {
  // Through a buffer, because a slice of a string would keep all of it alive.
  const message = Buffer.from(text.slice(0, MAX_MESSAGE_LENGTH)).toString();
  const index = recent.findIndex((old) => old.type === type && old.reason === reason && old.message === message);
  const { apiVersion, kind, namespace, name, uid } = object;
  const series = (index < 0 ? undefined : recent.splice(index, 1)[0]) ?? {
    object: { apiVersion, kind, namespace, name, uid },
    type,
    reason,
    message,
    firstMs: Date.now(),
    lastMs: 0,
    count: 0,
    name: undefined,
    sending: false,
  };
  if (recent.push(series) > SERIES_PER_OBJECT) recent.shift();
  return series;
}
