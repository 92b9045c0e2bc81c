import { expect, test } from '@jest/globals';
import { load } from 'js-yaml';
import { duration } from '../../src/cli/arguments.ts';
import { depas } from '../support/cli.ts';

const TRACE = 'time,demand\n1900000000,10\n1900000600,20\n';
const simulate = (flags) => depas(`simulate --trace - --capacity 1 ${flags}`.split(' '), TRACE);

test.each([
  ['90', 90],
  ['0.5', 0.5],
  ['2m', 120],
  ['1.5m', 90],
  ['1h30m', 5400],
  ['2w', 1_209_600],
])('%s is a duration of %d s', (text, seconds) => expect(duration(text)).toBe(seconds));

test.each(['', 'm', '2 m', '2min', '500ms', '1m30', '-2m', '2M'])('%j is no duration', (text) => {
  expect(() => duration(text)).toThrow('such as 15s');
});

test('a flag that takes seconds takes a duration, within the same limits', async () => {
  const { stdout } = await simulate('--startup-seconds 2m --metric-lag-seconds 1m30s -o json');
  expect(JSON.parse(stdout).model).toMatchObject({ startupSeconds: 120, metricLagSeconds: 90 });
  expect(await simulate('--metric-lag-seconds 11m')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('10m'),
  });
});

test.each([
  ['simulate', simulate],
  [
    'tune',
    (flags) => depas(`tune min-delta --replicas 5:105:100 --desired-load 0.8 --probability 0.99 ${flags}`.split(' ')),
  ],
])('%s -o yaml holds what -o json does', async (_, command) => {
  const [yaml, json] = [await command('-o yaml'), await command('-o json')];
  expect(yaml.stdout).not.toMatch(/^[[{]/);
  expect(load(yaml.stdout)).toEqual(JSON.parse(json.stdout));
});

test.each([[['-n', 'Shop']], [['-nShop']], [['--context', 'explain', '--namespace=Shop']]])(
  '%j may stand before the command',
  async (flags) => {
    expect((await depas([...flags, 'explain', 'web'])).stderr).toContain("'Shop' is invalid");
  },
);

test.each([
  ['ex', ['explain']],
  ['tune min-', ['min-delta', 'min-n']],
  ['explain --all', ['--all-namespaces']],
  ['explain web -o ', ['text', 'json', 'yaml']],
  ['operator --log-level = d', ['debug']],
  ['completion z', ['zsh']],
  ['--kubeconfig /nowhere pause ', []],
])('"%s" is completed', async (line, candidates) => {
  const stdout = [...candidates, ':4\n'].join('\n');
  expect(await depas(['__complete', ...line.split(' ')])).toEqual({ status: 0, stdout, stderr: '' });
});

test.each(['validate ', 'simulate --trace '])('"%s" is left to the shell, which knows the files', async (line) => {
  expect((await depas(['__complete', ...line.split(' ')])).stdout).toBe(':0\n');
});
