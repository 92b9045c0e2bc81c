import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterEach } from '@jest/globals';
import { KubeClient } from '../../src/kube/http/client.ts';
import { loadConnection } from '../../src/kube/http/connection.ts';
import { loopbackCertificate } from '../support/fault-proxy.ts';

const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

/** Runs at the end of the test, in reverse order. */
export const atEnd = (cleanUp) => void cleanUps.push(cleanUp);

export const base64 = (plain) => Buffer.from(plain).toString('base64');

/** Writes files to a new folder, and returns the path of the first. */
export function writeFiles(files) {
  const folder = mkdtempSync(join(tmpdir(), 'depas-kube-'));
  atEnd(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content, { mode: 0o700 });
  return join(folder, Object.keys(files)[0]);
}

export const kubeconfigText = (cluster, user = {}, name = 'mock') =>
  JSON.stringify({
    clusters: [{ name, cluster }],
    users: [{ name, user }],
    contexts: [{ name, context: { cluster: name, user: name, namespace: `${name}-namespace` } }],
    'current-context': name,
  });

export function clientFor(kubeconfig, options = {}) {
  const defaults = { requestsPerSecond: 1e6, burst: 1e6, userAgent: 'test' };
  const client = new KubeClient(loadConnection(kubeconfig), { ...defaults, ...options });
  atEnd(() => client.close());
  return client;
}

const certificate = await loopbackCertificate();

/** An HTTPS server and a client for it. What `handle` returns is sent as JSON; with undefined, the reply is its own job. */
export async function mockServer(handle, { user = { token: 'secret' }, cluster, files, tls, options } = {}) {
  const requests = [];
  const sockets = [];
  const server = https.createServer({ ...certificate, ...tls }, async (incoming, response) => {
    const { method, headers, url, socket } = incoming;
    const { pathname: path, searchParams } = new URL(url, 'https://mock');
    const body = await text(incoming).catch(() => '');
    const query = Object.fromEntries(searchParams);
    const request = {
      method,
      headers,
      path,
      query,
      socket,
      response,
      body: body && JSON.parse(body),
      atMs: performance.now(),
    };
    requests.push(request);
    const reply = await handle(request, requests.length);
    if (reply !== undefined) response.end(JSON.stringify(reply));
  });
  server.on('connection', (socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  atEnd(stop);
  const address = {
    server: `https://127.0.0.1:${server.address().port}`,
    'certificate-authority-data': base64(tls?.cert ?? certificate.cert),
  };
  const kubeconfig = writeFiles({ kubeconfig: kubeconfigText({ ...address, ...cluster }, user), ...files });
  const client = clientFor(kubeconfig, options);
  return { server, requests, sockets, client, kubeconfig, folder: dirname(kubeconfig), stop };
}

/** Sets the status of a reply, and returns its body. */
export function status({ response }, code, headers = {}) {
  response.writeHead(code, headers);
  return { kind: 'Status', code, reason: `Reason${code}`, message: `refused with ${code}` };
}
