import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
// Loaded now, since under jest on a busy machine it can take longer than a request's deadline.
import '@kubernetes/client-node/dist/config.js';
import { ConfigError, loadConnection } from '../../src/kube/http/connection.ts';
import { findAccess } from '../../src/kube/http/kubeconfig.ts';
import { loopbackCertificate } from '../support/fault-proxy.ts';
import { atEnd, base64, kubeconfigText, mockServer, status, writeFiles } from './mock-server.ts';

const path = '/version';
const server = 'https://cluster.invalid';

describe('finding the cluster', () => {
  test('never guesses one', () => {
    const HOME = join(writeFiles({ other: '' }), '..');
    expect(() => findAccess(undefined, undefined, { HOME })).toThrow(/^no cluster found.*--kubeconfig/);
  });

  test('in a pod, takes the service account and its namespace', () => {
    const folder = join(writeFiles({ token: 'secret', namespace: 'mine\n' }), '..');
    const env = { HOME: folder, KUBERNETES_SERVICE_HOST: '::1', KUBERNETES_SERVICE_PORT: '443' };
    expect(findAccess(undefined, undefined, env, folder)).toMatchObject({
      cluster: { server: 'https://[::1]:443', caFile: join(folder, 'ca.crt') },
      user: { tokenFile: join(folder, 'token') },
      namespace: 'mine',
    });
    expect(() => findAccess(undefined, undefined, env, join(folder, 'absent'))).toThrow('automountServiceAccountToken');
  });

  test('in KUBECONFIG the first file wins, and missing ones are skipped', () => {
    const file = (host, name) =>
      writeFiles({ config: kubeconfigText({ server: `https://${host}.invalid` }, {}, name) });
    const first = file('first', 'a');
    const env = { KUBECONFIG: [`${first}.missing`, first, file('second', 'a'), file('third', 'b')].join(delimiter) };
    expect(findAccess(undefined, undefined, env)).toMatchObject({
      cluster: { server: 'https://first.invalid' },
      namespace: 'a-namespace',
    });
    expect(findAccess(undefined, 'b', env).cluster.server).toBe('https://third.invalid');
  });

  test.each([
    ['', undefined, 'has no current-context'],
    ['token: hunter2\n  : [', undefined, /^cannot read the kubeconfig [^\n]*$/],
    [kubeconfigText({ server }), 'other', /no context "other".*found: mock/],
    [kubeconfigText({ server: 'cluster.invalid:6443' }), undefined, 'write it as https://HOST:PORT'],
    [kubeconfigText({ server }, { tokenFile: 'absent' }), undefined, /credentials.*absent/],
    [kubeconfigText({ server }, { 'client-key-data': base64('junk') }), undefined, 'cannot use the credentials'],
  ])('names what is wrong with kubeconfig %#', (config, context, message) => {
    const load = () => loadConnection(writeFiles({ config }), context);
    expect(load).toThrow(ConfigError);
    expect(load).toThrow(message);
  });
});

describe('credentials', () => {
  const accepting = (token) => (request) =>
    request.headers.authorization === `Bearer ${token()}` ? {} : status(request, 401);

  test('a token file that rotates is read again', async () => {
    let token = 'old';
    const { client, folder, requests } = await mockServer(
      accepting(() => token),
      { user: { tokenFile: 'token' }, files: { token: 'old\n' } },
    );
    await client.request({ path });
    writeFileSync(join(folder, 'token'), (token = 'new'));
    await Promise.all([client.request({ path }), client.request({ method: 'PUT', path, body: {} })]);
    expect(requests.filter(({ headers }) => headers.authorization === 'Bearer new')).toHaveLength(2);
  });

  test('a token that is simply wrong is tried once', async () => {
    const { client, requests } = await mockServer(accepting(() => 'another'));
    await expect(client.request({ path })).rejects.toMatchObject({ status: 401 });
    expect(requests).toHaveLength(1);
  });

  const user = { exec: { command: './plugin', apiVersion: 'client.authentication.k8s.io/v1' } };

  test('an exec plugin runs once for many requests, and again after a 401', async () => {
    const plugin = `#!/bin/sh\necho >> "$0.runs"\nprintf '{"status":{"token":"run%d"}}' $(wc -l < "$0.runs")\n`;
    let token = 'run1';
    const { client, requests } = await mockServer(
      accepting(() => token),
      { user, files: { plugin } },
    );
    await Promise.all([client.request({ path }), client.request({ path })]);
    token = 'run2';
    await client.request({ path });
    expect(requests.map(({ headers }) => headers.authorization.at(-1))).toEqual(['1', '1', '1', '2']);
  });

  test('a plugin that fails is quoted', async () => {
    const { client } = await mockServer(() => ({}), {
      user,
      files: { plugin: '#!/bin/sh\necho log in first >&2\nexit 1\n' },
    });
    await expect(client.request({ path })).rejects.toThrow('cannot get credentials for the cluster: log in first');
  });

  test('a client certificate that rotates gets a new connection', async () => {
    const [before, after] = await Promise.all([loopbackCertificate('before'), loopbackCertificate('after')]);
    const nameOn = (request) => request.socket.getPeerCertificate().subject.CN;
    const { client, folder } = await mockServer(
      (request, n) => (n === 2 ? status(request, 401) : { name: nameOn(request) }),
      {
        user: { 'client-certificate': 'cert', 'client-key': 'key' },
        files: before,
        tls: { requestCert: true, rejectUnauthorized: false },
      },
    );
    expect(await client.request({ path })).toEqual({ name: 'before' });
    for (const file of ['cert', 'key']) writeFileSync(join(folder, file), after[file]);
    expect(await client.request({ path })).toEqual({ name: 'after' });
  });
});

describe('the way to the server', () => {
  test('its certificate must bear its address or tls-server-name', async () => {
    const tls = await loopbackCertificate('cluster.invalid');
    const wrong = await mockServer(() => ({}), { tls });
    await expect(wrong.client.request({ path })).rejects.toThrow('does not match');
    const right = await mockServer(() => ({}), { tls, cluster: { 'tls-server-name': 'cluster.invalid' } });
    expect(await right.client.request({ path })).toEqual({});
  });

  test('a certificate from another authority is refused before the token is sent', async () => {
    const cluster = { 'certificate-authority-data': base64((await loopbackCertificate('other')).cert) };
    const { client } = await mockServer(() => ({}), { cluster });
    await expect(client.request({ path })).rejects.toMatchObject({ kind: 'network', sent: false });
  });

  const httpProxy = (tunnel) =>
    http.createServer().on('connect', (_, socket) => tunnel(socket, 'HTTP/1.1 200 OK\r\n\r\n'));
  const socksProxy = (tunnel) =>
    net.createServer(async (socket) => {
      await once(socket, 'data');
      socket.write(Buffer.of(5, 0));
      await once(socket, 'data');
      tunnel(socket, Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0));
    });

  test.each([
    ['http', httpProxy],
    ['socks5', socksProxy],
  ])('a proxy-url of %s carries requests over one tunnel', async (scheme, proxyOf) => {
    let tunnels = 0;
    const proxy = proxyOf((socket, greeting) => {
      tunnels += 1;
      socket.write(greeting);
      const onward = net.connect(mock.server.address().port, '127.0.0.1');
      for (const end of [socket, onward]) end.on('error', () => end.destroy());
      socket.pipe(onward).pipe(socket);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    atEnd(() => void proxy.close());
    const mock = await mockServer(() => ({}), {
      cluster: { 'proxy-url': `${scheme}://127.0.0.1:${proxy.address().port}` },
    });
    for (let i = 0; i < 3; i++) await mock.client.request({ path });
    expect(tunnels).toBe(1);
  });
});
