import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { delimiter, join } from 'node:path';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { generate } from 'selfsigned';
// Loaded now, since under jest on a busy machine it can take longer than a request's deadline.
import '@kubernetes/client-node/dist/config.js';
import { ConfigError, loadConnection } from '../../src/kube/http/connection.ts';
import { findAccess } from '../../src/kube/http/kubeconfig.ts';
import { proxyFromEnvironment } from '../../src/kube/http/proxy.ts';
import { eventually } from '../support/eventually.ts';
import { loopbackCertificate } from '../support/fault-proxy.ts';
import { atEnd, base64, kubeconfigText, mockServer, status, writeFiles } from './mock-server.ts';

const path = '/version';
const server = 'https://cluster.invalid';

afterEach(() => void jest.restoreAllMocks());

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

  test('a kubeconfig may be in UTF-16', () => {
    const config = Buffer.from(`\ufeff${kubeconfigText({ server })}`, 'utf16le');
    expect(loadConnection(writeFiles({ config })).server).toBe(server);
  });

  test('a kubeconfig may repeat a key, merge another, or hold only a comment', () => {
    const config = `current-context: gone
current-context: a
shared: &shared { server: '${server}' }
clusters: [{ name: a, cluster: { <<: *shared } }]
contexts: [{ name: a, context: { cluster: a } }]
---
`;
    const KUBECONFIG = [writeFiles({ config: '# none yet' }), writeFiles({ config })].join(':');
    expect(findAccess(undefined, undefined, { KUBECONFIG }).cluster.server).toBe(server);
  });

  test('only the entries in use are checked', () => {
    const config = JSON.parse(kubeconfigText({ server }, { tokenFile: 'token' }));
    config.clusters.unshift(null, { name: 'serverless', cluster: {} });
    config.users.unshift({ user: {} }, { name: 'gone', user: { 'token-file': 'absent', exec: {} } });
    config.contexts.unshift({ name: 'stray', context: { cluster: '' } }, { name: 'empty' });
    const file = writeFiles({ config: JSON.stringify(config) });
    expect(findAccess(file, undefined, {}).user.tokenFile).toBe(join(file, '../token'));
    expect(() => findAccess(file, 'stray', {})).toThrow(/context "stray" in .* not usable: context.cluster is missing/);
  });

  test.each([
    [kubeconfigText({ server }, { exec: {} }), undefined, 'exec.command is missing'],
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
    shownErrors();
    const { client } = await mockServer(() => ({}), {
      user,
      files: { plugin: '#!/bin/sh\necho log in first >&2\nexit 1\n' },
    });
    await expect(client.request({ path })).rejects.toThrow('cannot get credentials for the cluster: log in first');
  });

  const shownErrors = () => {
    const write = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
    return () => write.mock.calls.join('');
  };

  test('a plugin is told of the cluster, shows its login code at once, and may outlast the request', async () => {
    const shown = shownErrors();
    const plugin = `#!/bin/sh
      printf %s "$KUBERNETES_EXEC_INFO" > "$0.info"
      echo "enter the code $CODE" >&2
      until [ -e "$0.done" ]; do sleep 0.05; done
      echo '{"status":{"token":"fresh"}}'`;
    const exec = { ...user.exec, provideClusterInfo: true, env: [{ name: 'CODE', value: 'WXYZ' }] };
    const extensions = [{ name: 'client.authentication.k8s.io/exec', extension: { audience: 'ours' } }];
    const { client, folder } = await mockServer(
      accepting(() => 'fresh'),
      { user: { exec }, cluster: { extensions }, files: { plugin } },
    );
    const startMs = performance.now();
    const reply = client.request({ path, timeoutMs: 2000 });
    await eventually(() => shown().includes('enter the code WXYZ') && performance.now() - startMs > 2100);
    writeFileSync(join(folder, 'plugin.done'), '');
    expect(await reply).toEqual({});
    expect(JSON.parse(readFileSync(join(folder, 'plugin.info'), 'utf8'))).toMatchObject({
      apiVersion: exec.apiVersion,
      kind: 'ExecCredential',
      spec: {
        cluster: {
          server: expect.stringContaining('https://127.0.0.1:'),
          'certificate-authority-data': expect.any(String),
          config: { audience: 'ours' },
        },
      },
    });
  });

  test.each([
    ['its time is up', (_, timers) => timers.findLast(([, ms]) => ms === 30_000 || ms === 300_000)[0](), /not answer/],
    ['the client is closed', (client) => client.close(), /closed/],
  ])('a plugin is ended when %s', async (_, end, message) => {
    const timers = jest.spyOn(globalThis, 'setTimeout').mock.calls;
    const plugin = '#!/bin/sh\necho $$ > "$0.new"\nmv "$0.new" "$0.pid"\nexec sleep 600\n';
    const { client, folder } = await mockServer(() => ({}), { user, files: { plugin } });
    const reply = client.request({ path });
    await eventually(() => existsSync(join(folder, 'plugin.pid')));
    const pid = readFileSync(join(folder, 'plugin.pid'), 'utf8').trim();
    const runs = () => spawnSync('ps', ['-p', pid]).status === 0;
    expect(runs()).toBe(true);
    end(client, timers);
    await expect(reply).rejects.toThrow(message);
    await eventually(() => !runs());
  });

  test.each([
    [{ command: './absent', installHint: 'Install it first.' }, /cannot run .*absent.*ENOENT.*Install it first/],
    [{ command: 'echo', args: ['hunter2'] }, /: echo did not print an ExecCredential[a-zA-Z, ]*$/],
    [{ command: 'false' }, /false ended with 1/],
  ])('the plugin %j gives no credentials, and the error says why', async (exec, message) => {
    const { client } = await mockServer(() => ({}), { user: { exec } });
    await expect(client.request({ path })).rejects.toThrow(message);
  });

  test('a client certificate is used in place of a plugin', async () => {
    const { client } = await mockServer((request) => ({ name: request.socket.getPeerCertificate().subject.CN }), {
      user: { ...user, 'client-certificate': 'cert', 'client-key': 'key' },
      files: { ...(await loopbackCertificate('ann')), plugin: '#!/bin/sh\nexit 1\n' },
      tls: { requestCert: true, rejectUnauthorized: false },
    });
    expect(await client.request({ path })).toEqual({ name: 'ann' });
  });

  test.each([
    [{ token: 'filed' }, 'filed'],
    [{ token: '\n' }, 'written'],
    [{}, 'written'],
  ])('with a token and the token files %j, the %s one is sent', async (files, token) => {
    const { client } = await mockServer(
      accepting(() => token),
      { user: { token: 'written', tokenFile: 'token' }, files },
    );
    expect(await client.request({ path })).toEqual({});
  });

  test('the user, UID, groups and extras to act as are all sent', async () => {
    const extra = { 'example.com/scope': ['x'] };
    const { client, requests } = await mockServer(() => ({}), {
      user: { token: 'secret', as: 'ann', 'as-uid': '7', 'as-groups': ['potters', 'glazers'], 'as-user-extra': extra },
    });
    await client.request({ path });
    expect(requests[0].response.req.headersDistinct).toMatchObject({
      'impersonate-user': ['ann'],
      'impersonate-uid': ['7'],
      'impersonate-group': ['potters', 'glazers'],
      'impersonate-extra-example.com%2fscope': ['x'],
    });
  });

  test('groups to act as are refused without a user', () => {
    const kubeconfig = writeFiles({ kubeconfig: kubeconfigText({ server }, { 'as-groups': ['potters'] }) });
    expect(() => loadConnection(kubeconfig)).toThrow('need "as"');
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

  test('a CA file may hold only the intermediate that signed the certificate', async () => {
    const issue = async (name, extension, by) => {
      const options = { keyType: 'ec', algorithm: 'sha256', extensions: [extension], ca: by };
      const { cert, private: key } = await generate([{ name: 'commonName', value: name }], options);
      return { cert, key };
    };
    const authority = { name: 'basicConstraints', cA: true };
    const root = await issue('root', authority);
    const [ours, sibling] = [await issue('ours', authority, root), await issue('sibling', authority, root)];
    const tls = await issue('server', { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }, ours);
    const trusting = async ({ cert }) => {
      const { client } = await mockServer(() => ({}), { tls, cluster: { 'certificate-authority-data': base64(cert) } });
      return client.request({ path });
    };
    expect(await trusting(ours)).toEqual({});
    await expect(trusting(sibling)).rejects.toMatchObject({ kind: 'network', sent: false });
  });

  test.each([
    ['https://api.corp.test', '', true],
    ['https://api.corp.test', '*', false],
    ['https://api.corp.test', 'other.test, CORP.test', false],
    ['https://api.corp.test', '*.corp.test', false],
    ['https://corp.test', '.corp.test', true],
    ['https://notcorp.test', 'corp.test', true],
    ['https://corp.test', 'corp.test:443', false],
    ['https://corp.test:6443', 'corp.test:443', true],
    ['https://192.0.2.7:6443', '192.0.2.0/24', false],
    ['https://192.0.2.7:6443', '192.0.2.7:6443', false],
    ['https://192.0.2.7', '192.0.2.8/29,2.7,192.0.2.0/99,::/0,,', true],
    ['https://[2001:db8::7]', '2001:db8::/32', false],
    ['https://[2001:db8::7]:6443', '[2001:db8:0::7]:6443', false],
    ['https://localhost:6443', '', false],
    ['https://127.0.0.2', '', false],
    ['https://[::1]', '', false],
    ['http://corp.test', '', false],
  ])('%s with NO_PROXY=%s goes through HTTPS_PROXY: %s', (url, NO_PROXY, proxied) => {
    const proxy = proxyFromEnvironment(url, { HTTPS_PROXY: 'proxy.test:3128', NO_PROXY });
    expect(proxy).toBe(proxied ? 'http://proxy.test:3128' : undefined);
  });

  test("the environment's proxy serves a cluster that has no proxy-url, and a bad one is not quoted", () => {
    const proxyOf = (cluster, https_proxy) =>
      findAccess(writeFiles({ config: kubeconfigText(cluster) }), undefined, { https_proxy }).cluster.proxyUrl;
    expect(proxyOf({ server }, 'socks5://env.test')).toBe('socks5://env.test');
    expect(proxyOf({ server, 'proxy-url': 'http://own.test' }, 'http://env.test')).toBe('http://own.test');
    expect(() => proxyOf({ server }, 'http://me:hunter2@')).toThrow(/^HTTPS_PROXY is not the URL of a proxy[^2]*$/);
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
