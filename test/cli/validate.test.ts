import { readdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { BAD_MANIFESTS, GOOD_MANIFEST, ODD_MANIFESTS } from '../api/bad-manifests.ts';
import { depas } from '../support/cli.ts';

test.each(BAD_MANIFESTS)('a wrong manifest is told its line and what to write (%#)', async (text, line, advice) => {
  const { status, stdout, stderr } = await depas(['validate'], text);
  const [first] = stderr.split('\n');
  expect([status, stdout, first]).toEqual([2, '', expect.stringContaining(advice)]);
  expect(first).toContain(`error: standard input, line ${line}: `);
});

test.each(ODD_MANIFESTS)('what the API server accepts is valid (%#)', async (text) => {
  expect(await depas(['validate'], text)).toEqual({
    status: 0,
    stdout: 'standard input, line 1: web is valid.\n',
    stderr: '',
  });
});

test('the examples are valid', async () => {
  const files = readdirSync('deploy/examples').map((name) => `deploy/examples/${name}`);
  const { status, stdout } = await depas(['validate', ...files]);
  expect([status, files.filter((file) => !stdout.includes(file))]).toEqual([0, []]);
});

test('files may be named with -f, as for kubectl', async () => {
  const files = ['cpu', 'demo', 'prometheus'].map((name) => `deploy/examples/${name}.yaml`);
  const plain = await depas(['validate', ...files]);
  expect(plain.status).toBe(0);
  expect(await depas(['validate', '-f', files[0], `--filename=${files[1]}`, files[2]])).toEqual(plain);
});

test('every wrong field of every scaler is listed, and other kinds are passed over', async () => {
  const wrong = `${GOOD_MANIFEST}  victims: None\n  seeed:\n`;
  const { stdout, stderr } = await depas(['validate'], [wrong, 'kind: Service\n', GOOD_MANIFEST, wrong].join('---\n'));
  expect(stdout).toBe('standard input, line 13: web is valid.\n');
  expect(stderr.match(/line \d+|\d of \d/g)).toEqual(['line 9', 'line 8', 'line 29', 'line 28', '2 of 3']);
});

test.each([
  ['kind: Service', 'holds no DepasScaler'],
  [`${GOOD_MANIFEST}---\n${GOOD_MANIFEST}\tpaused: true`, 'line 16'],
])('input in which a scaler is missing or unreadable is an error (%#)', async (text, cause) => {
  expect(await depas(['validate'], text)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
});
