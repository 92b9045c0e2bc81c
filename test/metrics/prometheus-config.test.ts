import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { parseDocuments } from '../../src/input/documents.ts';
import { loadPrometheusSources } from '../../src/metrics/prometheus/config.ts';
import { parseConfig } from '../../src/metrics/prometheus/config-schema.ts';
import { writeFiles } from '../kube/mock-server.ts';

const FILES = { token: 'abc', empty: '\n', lines: 'hunter2\nhunter2' };
const load = (config, prometheusUrl = undefined) =>
  loadPrometheusSources({ configPath: writeFiles({ 'config.yaml': config, ...FILES }), prometheusUrl });
const withSource = (fields) => `prometheus:\n  sources:\n    main: {${fields}}\n`;
const URL = 'url: "https://localhost"';

test('with no flags there is no source', async () => {
  expect((await loadPrometheusSources({})).size).toBe(0);
});

test("the flag's source joins the file's, and a pasted query path is dropped", async () => {
  const sources = await load(withSource(URL), 'http://localhost:9090/prom/api/v1/query');
  expect([...sources.values()].map(({ name, url }) => [name, url.href])).toEqual([
    ['main', 'https://localhost/'],
    ['default', 'http://localhost:9090/prom'],
  ]);
});

test('a file saved on Windows reads the same', async () => {
  const text = withSource(`${URL}, basicAuth: {username: a, password: sécret}`).replaceAll('\n', '\r\n');
  expect((await load(Buffer.from(`\uFEFF${text}`, 'utf16le'))).get('main').basicAuth.password).toBe('sécret');
});

test.each([
  [`${URL}, bearerToken: hunter2`, 'prometheus.sources.main.bearerToken: there is no such key'],
  ['namespaces: [a]', 'main.url: this key is required'],
  ['url: "prometheus:9090"', 'write a URL such as'],
  ['url: "ftp://a:hunter2@localhost"', 'write a URL such as'],
  ['url: "http://a:hunter2/x@localhost"', 'Percent-encode'],
  ['url: "http://a:hunter2@localhost", bearerTokenFile: token', 'use only one of'],
  [`${URL}, bearerTokenFile: token, headers: {authorization: hunter2}`, 'use only one of'],
  [`${URL}, bearerTokenFile: absent`, 'absent does not exist'],
  [`${URL}, bearerTokenFile: empty`, 'bearerTokenFile is empty'],
  [`${URL}, bearerTokenFile: lines`, 'bearerTokenFile must hold one line'],
  [`${URL}, basicAuth: {username: a}`, 'write either password or passwordFile'],
  [`${URL}, basicAuth: {username: a, password:hunter2}`, 'password...: there is no such key'],
  [`${URL}, basicAuth: {username: a, password: *hunter2}`, 'line 3'],
  [`${URL}, basicAuth: {username: a, password: !hunter2 }`, 'line 3'],
  [`${URL}, basicAuth: {username: a, password: "hunter2}`, 'not valid YAML'],
  [`${URL}, headers: {X-Key: "hunter2\\r\\nX-Other: b"}`, 'header X-Key must hold one line'],
  [`${URL}, headers: {"X-Key hunter2": b}`, 'not the name of a header'],
  [`${URL}, headers: {Content-Length: 1}`, 'sets this header itself'],
  [`${URL}, tls: {certFile: token}`, 'certFile and keyFile go together'],
  [`${URL}, tls: {caFile: token}`, 'caFile holds no certificate'],
  [`${URL}, tls: {certFile: lines, keyFile: lines}`, 'not a certificate and its unencrypted key'],
  ['url: "http://localhost", tls: {insecureSkipVerify: true}', 'tls has no effect'],
  [`${URL}, namespaces: []`, 'list at least one namespace'],
  [`${URL}, namespaces: null`, 'main.namespaces'],
  [`${URL}, namespaces: ["team-*"]`, "write a namespace's exact name"],
])('{%s} is refused, and no credential is repeated', async (fields, cause) => {
  const error = await load(withSource(fields)).catch((thrown) => thrown);
  expect(error).toMatchObject({ name: 'InputError', message: expect.stringContaining(cause) });
  expect(error.message).not.toContain('hunter2');
});

test.each([
  ['', 'is empty'],
  ['sources: {}', 'sources: there is no such key'],
  ['prometheus:\n  sources:\n    a:\n      url: http://a\n      timeout: 1', 'line 5: prometheus.sources.a.timeout'],
  ['prometheus:\n  sources:\n    a:\n      namespaces: [a]\n      url: a', 'line 5: prometheus.sources.a: write a URL'],
  ['- a', 'begins with "prometheus:"'],
  ['prometheus: {}\n---\nprometheus: {}', 'line 3: write one document'],
  [`prometheus: {sources: {default: {${URL}}}}`, 'Both --prometheus-url and --config'],
])('the file %j is refused', async (config, cause) => {
  await expect(load(config, 'http://localhost')).rejects.toThrow(cause);
});

test("the manual's example is a valid config", () => {
  const [, block] = /```yaml\n(.*?)```/s.exec(readFileSync('docs/metric-sources.md', 'utf8'));
  expect(Object.keys(parseConfig(parseDocuments(block, 'the manual')[0]))).toEqual(['default', 'billing']);
});
