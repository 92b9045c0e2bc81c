/**
 * A loopback HTTPS proxy in front of an API server, which spoils the requests that a test chooses.
 *
 *   const proxy = await startFaultProxy(kubeconfig);   // give proxy.kubeconfig to the program under test
 *   const rule = proxy.on({ method: 'PUT', path: /\/scale$/, times: 1 }, loseReply());
 *   await rule.hit;
 *
 * Credentials pass through in the headers, so the kubeconfig must use a token.
 */
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { generate } from 'selfsigned';
import { loadConnection } from '../../src/kube/http/connection.ts';
import { storedCredentials } from '../../src/kube/http/credentials.ts';

export interface SeenRequest {
  method: string;
  /** Without the query. */
  path: string;
  query: URLSearchParams;
  watch: boolean;
  headers: IncomingMessage['headers'];
  body: string;
  /** The API server's status, once it has answered. */
  status?: number;
}

/** A request must meet every condition that is given. */
export interface Match {
  method?: string;
  path?: RegExp;
  watch?: boolean;
  when?: (request: SeenRequest) => boolean;
}

export interface Passage {
  request: SeenRequest;
  response: ServerResponse;
  /** Sends the request to the API server, even if the client has gone. */
  forward(): Promise<IncomingMessage>;
  /** Streams the API server's reply to the client. */
  relay(reply: IncomingMessage): void;
}

export type Fault = (passage: Passage) => void | Promise<void>;

export interface Rule {
  /** Resolves when the first request matches, before its fault has run. */
  hit: Promise<SeenRequest>;
  hits: SeenRequest[];
  remove(): void;
}

const pass: Fault = async ({ forward, relay }) => relay(await forward());

/** Answers with a Status, in the API server's place. */
export const refuse =
  (code: number, retryAfterSeconds?: number): Fault =>
  ({ response }) => {
    if (retryAfterSeconds !== undefined) response.setHeader('Retry-After', retryAfterSeconds);
    response.writeHead(code, { 'Content-Type': 'application/json' });
    response.end(JSON.stringify({ kind: 'Status', status: 'Failure', code, message: `injected ${code}` }));
  };

/** Answers 200 with any body, in the API server's place. */
export const answer =
  (body: string | Buffer): Fault =>
  ({ response }) =>
    void response.end(body);

/** Breaks the connection without forwarding. */
export const reset = (): Fault => (passage) => void passage.response.destroy();

/** Neither forwards nor answers. */
export const hang = (): Fault => () => undefined;

/** Forwards, and breaks the connection halfway through the first piece of the reply's body. */
export const cutShort =
  (): Fault =>
  async ({ forward, response }) => {
    const reply = await forward();
    const [chunk] = (await once(reply, 'data')) as [Buffer];
    response.writeHead(reply.statusCode!, reply.headers);
    response.write(chunk.subarray(0, chunk.length >> 1), () => response.destroy());
  };

/** Forwards, waits until the API server has finished, and breaks the connection instead of answering. */
export const loseReply =
  (): Fault =>
  async ({ forward, response }) => {
    await buffer(await forward());
    response.destroy();
  };

/** Lets a watch begin, and then passes on nothing, not even its end. */
export const silence =
  (): Fault =>
  async ({ forward, response }) => {
    const reply = await forward();
    response.writeHead(reply.statusCode!, reply.headers).flushHeaders();
    reply.resume();
  };

/** Calls the hook, and waits for it, before the API server sees the request. */
export const beforeRequest =
  (hook: (request: SeenRequest) => unknown, then = pass): Fault =>
  async (passage) => {
    await hook(passage.request);
    await then(passage);
  };

/** Calls the hook, and waits for it, after the API server has answered and before the client hears. */
export const beforeReply =
  (hook: (request: SeenRequest) => unknown): Fault =>
  async ({ forward, relay, request }) => {
    const reply = await forward();
    await hook(request);
    relay(reply);
  };

export const slow = (ms: number): Fault => beforeReply(() => sleep(ms));

/** Keeps requests from the API server, or replies from the client, until `release` is called. */
export function hold(what: 'request' | 'reply' = 'request'): Fault & { release(): void } {
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  return Object.assign(
    (what === 'request' ? beforeRequest : beforeReply)(() => released),
    { release },
  );
}

const fits = ({ method, path, watch, when }: Match, request: SeenRequest) =>
  (method ?? request.method) === request.method &&
  (watch ?? request.watch) === request.watch &&
  (path?.test(request.path) ?? true) &&
  (when?.(request) ?? true);

/** A self-signed certificate for 127.0.0.1, or for a host name. */
export async function loopbackCertificate(hostName?: string) {
  const altNames = [
    hostName === undefined ? { type: 7 as const, ip: '127.0.0.1' } : { type: 2 as const, value: hostName },
  ];
  const { cert, private: key } = await generate([{ name: 'commonName', value: hostName ?? 'loopback' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames }],
  });
  return { cert, key };
}

export type FaultProxy = Awaited<ReturnType<typeof startFaultProxy>>;

export async function startFaultProxy(upstreamKubeconfig: string) {
  const upstream = loadConnection(upstreamKubeconfig);
  const { ca } = storedCredentials(upstream).tls;
  const agent = new https.Agent({ keepAlive: true, ca, servername: upstream.cluster.tlsServerName });
  const rules = new Set<{ match: Match; take(request: SeenRequest): Fault }>();
  const requests: SeenRequest[] = [];
  const streams = new Set<{ request: SeenRequest; reply: IncomingMessage; response: ServerResponse }>();
  const hookErrors: unknown[] = [];

  async function serve(incoming: IncomingMessage, response: ServerResponse) {
    const body = await buffer(incoming).catch(() => undefined);
    if (body === undefined) return;
    const { method = 'GET', headers, url = '/' } = incoming;
    const { pathname: path, searchParams: query } = new URL(url, 'https://proxy');
    const watch = ['true', '1'].includes(query.get('watch') ?? '');
    const request: SeenRequest = { method, path, query, watch, headers, body: body.toString() };
    requests.push(request);
    let upstreamFailed = false;
    const fail = () => {
      upstreamFailed = true;
      response.destroy();
    };
    const forward = () =>
      new Promise<IncomingMessage>((resolve, reject) => {
        const options = { agent, method, path: url, headers: { ...headers, host: new URL(upstream.server).host } };
        const outgoing = https.request(upstream.server, options, (reply) => {
          request.status = reply.statusCode;
          reply.on('error', fail);
          if (response.destroyed) reply.destroy();
          response.on('close', () => reply.destroy());
          resolve(reply);
        });
        outgoing.on('error', (error) => (fail(), reject(error))).end(body);
      });
    const relay = (reply: IncomingMessage) => {
      if (response.destroyed) return;
      const stream = { request, reply, response };
      streams.add(stream);
      response.on('close', () => streams.delete(stream));
      response.writeHead(reply.statusCode!, reply.headers).flushHeaders();
      reply.pipe(response);
    };
    try {
      const fault = [...rules].findLast(({ match }) => fits(match, request))?.take(request) ?? pass;
      await fault({ request, response, forward, relay });
    } catch (error) {
      if (!upstreamFailed && !response.destroyed) hookErrors.push(error);
      response.destroy();
    }
  }

  const certificate = await loopbackCertificate();
  const server = https.createServer({ ...certificate, keepAliveTimeout: 90_000 }, serve).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `https://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const folder = mkdtempSync(join(tmpdir(), 'depas-proxy-'));
  const kubeconfig = join(folder, 'kubeconfig');
  const cluster = { server: url, 'certificate-authority-data': Buffer.from(certificate.cert).toString('base64') };
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'proxy', cluster }],
    users: [{ name: 'proxy', user: { token: upstream.user.token, tokenFile: upstream.user.tokenFile } }],
    contexts: [{ name: 'proxy', context: { cluster: 'proxy', user: 'proxy', namespace: upstream.namespace } }],
    'current-context': 'proxy',
  };
  writeFileSync(kubeconfig, JSON.stringify(config), { mode: 0o600 });
  const openWatches = (match: Match) => [...streams].filter(({ request }) => request.watch && fits(match, request));

  return {
    url,
    /** The upstream's user and namespace, by way of the proxy. */
    kubeconfig,
    /** The requests so far that match, oldest first. */
    seen: (match: Match = {}) => requests.filter((request) => fits(match, request)),

    /** Applies a fault to matching requests, `times` of them or until it is removed. The newest rule wins. */
    on(match: Match & { times?: number }, fault: Fault): Rule {
      const hits: SeenRequest[] = [];
      let announce!: (request: SeenRequest) => void;
      const hit = new Promise<SeenRequest>((resolve) => (announce = resolve));
      const rule = {
        match,
        take(request: SeenRequest) {
          if (hits.push(request) === match.times) rules.delete(rule);
          announce(request);
          return fault;
        },
      };
      rules.add(rule);
      return { hit, hits, remove: () => void rules.delete(rule) };
    },

    clearRules: () => rules.clear(),

    /** Silences the matching watches that are open now, and returns how many there were. */
    silenceWatches(match: Match = {}) {
      return openWatches(match).map(({ reply }) => reply.unpipe().resume()).length;
    },

    /** Breaks the matching watches that are open now, and returns how many there were. */
    cutWatches(match: Match = {}) {
      return openWatches(match).map(({ response }) => response.destroy()).length;
    },

    /** Breaks every connection, idle ones too. */
    cutConnections: () => server.closeAllConnections(),

    /** Throws what a hook threw, if one did. */
    async stop() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      agent.destroy();
      await closed;
      rmSync(folder, { recursive: true, force: true });
      if (hookErrors.length > 0) throw hookErrors[0];
    },
  };
}
