/** One plain GET to one pod: no credentials, no redirect, no proxy, and a cap on time and size. */
import { Agent, get, type IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { createGunzip, gunzipSync } from 'node:zlib';
import { SourceError } from '../failure.ts';
import type { SpecOf } from '../reading.ts';
import { addressOf, type Address, type PodNetwork } from './address.ts';
import { PageParser, type PageValue } from './page.ts';

export const MAX_PAGE_BYTES = 16 * 2 ** 20;
/** After this much of one page, everything else that waits for the thread goes first. */
const TURN_BYTES = 32 * 2 ** 10;
/** As much as one read from a socket can bring. */
const SMALL_PAGE_BYTES = 64 * 2 ** 10;
/** Spans periods of 1 and 2 s. At longer ones, a socket for each pod would cost more than it saves. */
const KEEP_ALIVE_MS = 3000;

type PageSpec = Pick<SpecOf<'Scrape'>, 'port' | 'path' | 'metric' | 'ifAbsent'>;

export interface PodValue extends PageValue {
  /** When the reply began, by `performance.now`. */
  readonly atMs: number;
}

/** Never rejects. */
export type ReadPod = (
  network: PodNetwork | undefined,
  spec: PageSpec,
  timeoutMs: number,
) => Promise<PodValue | SourceError>;

export class PodReader {
  // An agent of its own takes no proxy from the environment.
  private readonly agent = new Agent({ keepAlive: true, timeout: KEEP_ALIVE_MS });

  constructor(private readonly onRead?: (result: string) => void) {}

  readonly read: ReadPod = async (network, spec, timeoutMs) => {
    const result = await this.fetch(network, spec, performance.now() + timeoutMs).catch(failureOf);
    this.onRead?.(result instanceof SourceError ? result.reason : 'Read');
    return result;
  };

  close(): void {
    this.agent.destroy();
  }

  private async fetch(network: PodNetwork | undefined, spec: PageSpec, deadlineMs: number): Promise<PodValue> {
    const address = addressOf(network, spec.port);
    for (;;) {
      const value = await this.attempt(address, spec, deadlineMs);
      if (value !== 'closedWhileIdle') return value;
    }
  }

  private attempt(address: Address, spec: PageSpec, deadlineMs: number): Promise<PodValue | 'closedWhileIdle'> {
    const headers = { accept: acceptFor(spec.metric), 'accept-encoding': 'gzip', 'user-agent': 'depas' };
    const request = get({ ...address, path: spec.path, headers, agent: this.agent });
    let timer: NodeJS.Timeout | undefined;
    return new Promise<PodValue | 'closedWhileIdle'>((resolve, reject) => {
      let hasReply = false;
      // A reply that has come while the thread was busy is read first.
      const expire = (): void => void setImmediate(() => reject(tooSlow()));
      timer = setTimeout(expire, Math.max(0, deadlineMs - performance.now()));
      request.on('error', (error) => (request.reusedSocket && !hasReply ? resolve('closedWhileIdle') : reject(error)));
      request.on('response', (reply) => {
        hasReply = true;
        const atMs = performance.now();
        reply.on('error', reject);
        // By the next tick, whatever came with the headers is in the reply.
        process.nextTick(() => {
          readPage(reply, spec, deadlineMs).then((value) => resolve({ ...value, atMs }), reject);
        });
      });
    }).finally(() => {
      clearTimeout(timer);
      // A page can end before its reply does. Only a reply that has ended leaves its connection open.
      request.destroy();
    });
  }
}

/** Plain text, as curl gets it. Programs rewrite a name such as `http.requests` unless they are told not to. */
function acceptFor({ name, selector }: PageSpec['metric']): string {
  const labels = [
    ...Object.keys(selector?.matchLabels ?? {}),
    ...(selector?.matchExpressions ?? []).map(({ key }) => key),
  ];
  const needsQuotes = [name, ...labels].some((each) => !/^[a-z_:][\w:]*$/i.test(each));
  return `text/plain;version=${needsQuotes ? '1.0.0;escaping=allow-utf-8' : '0.0.4'},*/*;q=0.1`;
}

function readPage(reply: IncomingMessage, spec: PageSpec, deadlineMs: number): Promise<PageValue> {
  const parser = new PageParser(spec.metric, spec.ifAbsent);
  return new Promise<void>((resolve, reject) => {
    if (reply.statusCode !== 200) throw badStatus(reply, spec.path);
    const body = reply.headers['content-encoding'] === 'gzip' ? unpack(reply) : reply;
    let sentBytes = 0;
    // gzip can also send any amount that unpacks to nothing.
    reply.on('data', (chunk: Buffer) => (sentBytes += chunk.length) > MAX_PAGE_BYTES && reject(tooLarge()));
    let bytes = 0;
    let turnEndBytes = TURN_BYTES;
    body.on('error', reject).on('end', resolve);
    body.on('data', (chunk: Buffer) => {
      try {
        if ((bytes += chunk.length) > MAX_PAGE_BYTES) throw tooLarge();
        if (bytes >= turnEndBytes && performance.now() > deadlineMs) throw tooSlow();
        parser.write(chunk);
      } catch (error) {
        body.destroy(error as Error);
      }
      if (bytes < turnEndBytes) return;
      turnEndBytes = bytes + TURN_BYTES;
      body.pause();
      setImmediate(() => body.resume());
    });
  }).then(() => parser.end(reply.headers['content-type']));
}

/** zlib's stream hands work to other threads, a waste for a small page. One that came whole is unpacked here. */
function unpack(reply: IncomingMessage): Readable {
  if (reply.complete && reply.readableLength > 0) {
    const packed = reply.read() as Buffer;
    try {
      reply.unshift(gunzipSync(packed, { maxOutputLength: SMALL_PAGE_BYTES }));
      return reply;
    } catch {
      // It is large or garbled, and the stream deals with both.
      reply.unshift(packed);
    }
  }
  return reply.pipe(createGunzip());
}

function tooSlow(): SourceError {
  const cure = 'Check that a NetworkPolicy lets the operator in. A longer periodSeconds gives a slow pod more time.';
  return new SourceError('SourceTimeout', `The pod did not answer in time. ${cure}`);
}

function tooLarge(): SourceError {
  return new SourceError('InvalidReply', `The pod's page is larger than ${MAX_PAGE_BYTES / 2 ** 20} MiB.`);
}

/** The place that a redirect names is only compared, and never repeated. */
function badStatus({ statusCode = 0, headers: { location } }: IncomingMessage, path: string): SourceError {
  const withSlash = path.replace(/\?|$/, '/$&');
  const cure = location?.endsWith(withSlash)
    ? `The operator follows no redirect: write "path: ${withSlash}".`
    : statusCode === 400
      ? 'A port that wants TLS answers so, and the operator reads only plain HTTP. Check the port and the path.'
      : 'Check the port and the path. The operator sends no credentials and follows no redirect.';
  return new SourceError('InvalidReply', `The pod answered with HTTP status ${statusCode}. ${cure}`);
}

/** An error's own message may quote the reply or the address, so only its code is used. */
function failureOf(error: unknown): SourceError {
  if (error instanceof SourceError) return error;
  const { code = 'unknown error' } = error as NodeJS.ErrnoException;
  if (/^(HPE|Z)_/.test(code)) return new SourceError('InvalidReply', "The pod's reply is not valid HTTP or gzip.");
  const cure = 'The port must serve plain HTTP on the address of the pod, without TLS or mTLS.';
  return new SourceError('SourceUnreachable', `The connection to the pod failed (${code}). ${cure}`);
}
