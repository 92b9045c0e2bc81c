import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { startPrometheus } from '../../sandbox/metrics/prometheus.ts';
import { Workspace } from '../../sandbox/process/workspace.ts';
import { queryTrace } from '../../src/traces/prometheus.ts';
import { depas } from '../support/cli.ts';

/** The bcrypt hash of PASSWORD. */
const HASH = '$2b$04$abcdefghijklmnopqrstuuvw/ifNsWQhqQWZ91Qp73GgCj3VF2XGi';
const PASSWORD = 'p@ss word';

const workspace = new Workspace();
let open: string;
let url: URL;
beforeAll(async () => {
  const webConfig = { basic_auth_users: { reader: HASH } };
  open = (await startPrometheus({ workspace }, { targets: {}, webConfig })).url;
  url = Object.assign(new URL(open), { username: 'reader', password: PASSWORD });
});
afterAll(() => workspace.close());

const simulate = (query: string, ...args: string[]) =>
  depas(['simulate', '--prometheus-url', url.href, '--query', query, '--since', '1h', '--capacity', '100', ...args]);

test('a range longer than one answer may hold arrives whole', async () => {
  const range = { startSeconds: 1_741_824_000, endSeconds: 1_741_824_000 + 25_000 * 15, stepSeconds: 15 };
  const { timesMs, values } = await queryTrace({ url, bearerToken: '', query: 'time() % 1000 + 1', ...range }, {});
  const seconds = Array.from({ length: 25_001 }, (_, step) => range.startSeconds + 15 * step);
  expect([...timesMs]).toEqual(seconds.map((second) => second * 1000));
  expect([...values]).toEqual(seconds.map((second) => (second % 1000) + 1));
});

test('simulate replays the series that --column names', async () => {
  const two = 'label_replace(vector(700), "app", "a&b", "", "") or label_replace(vector(7), "app", "c", "", "")';
  const { stdout } = await simulate(two, '--column', 'a&b', '--noise', '0', '-o', 'json');
  expect(JSON.parse(stdout)).toMatchObject({ trace: { points: 61 }, policies: { depas: { podHours: 10 } } });
  expect(await simulate(two)).toMatchObject({ status: 2, stderr: expect.stringContaining('there are 2 series') });
});

test('a wrong or an empty query is an error of input', async () => {
  expect(await simulate('sum(')).toMatchObject({ status: 2, stderr: expect.stringContaining('parse error') });
  expect(await simulate('no_such')).toMatchObject({ status: 2, stderr: expect.stringContaining('found no series') });
});

test('a wrong password or path fails, and no password is shown', async () => {
  const refused = await simulate('up', '--prometheus-url', open.replace('//', '//reader:mistaken@'));
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('HTTP 401') });
  expect(refused.stderr).not.toContain('mistaken');
  const lost = await simulate('up', '--prometheus-url', `${url.href}elsewhere`);
  expect(lost).toMatchObject({ status: 1, stderr: expect.stringContaining('HTTP 404') });
});
