import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { exclusiveWorkspace } from '../../sandbox/process/build-lock.ts';
import { LOOPBACK, onFreePort, serve } from '../../sandbox/process/ports.ts';
import { Workspace } from '../../sandbox/process/workspace.ts';
import { eventually } from '../support/eventually.ts';

let workspace: Workspace;
beforeEach(() => void (workspace = new Workspace()));
afterEach(() => workspace.close());

test('closing a workspace ends its programs, even frozen ones, and its servers, and removes its files', async () => {
  const child = workspace.spawn('sleep', ['600']);
  child.signal('SIGSTOP');
  const port = await serve(workspace, createServer());
  await workspace.close();
  expect(await child.exited).toEqual({ status: null, signal: 'SIGKILL' });
  await expect(fetch(`http://${LOOPBACK}:${port}`)).rejects.toMatchObject({ cause: { code: 'ECONNREFUSED' } });
  expect(existsSync(workspace.folder)).toBe(false);
});

test("a program sees none of the user's environment but the PATH", async () => {
  const { stdout } = await workspace.run('env', []);
  const { folder } = workspace;
  expect(stdout.trim().split('\n').sort()).toEqual([`HOME=${folder}`, `PATH=${process.env.PATH}`, `TMPDIR=${folder}`]);
});

test('a program that fails, or is missing, is reported with the cause', async () => {
  const failing = workspace.run('sh', ['-c', 'cat >&2; exit 3'], { input: 'no such flag' });
  await expect(failing).rejects.toMatchObject({ status: 3, message: 'sh failed: no such flag' });
  await expect(workspace.run(workspace.path('absent'), [])).rejects.toThrow('ENOENT');
});

test('a wait ends when the program exits, and shows its output', async () => {
  const child = workspace.spawn('sh', ['-c', 'echo bad flag; exit 2']);
  await expect(child.waitFor(() => false)).rejects.toThrow(/sh exited \(status 2\)[^]*bad flag/);
});

test('a start is tried again after a port clash, and after nothing else', async () => {
  const start = jest.fn<(port: number) => Promise<string>>();
  start.mockRejectedValueOnce(new Error('bind: address already in use')).mockResolvedValueOnce('started');
  expect(await onFreePort(start)).toBe('started');
  start.mockRejectedValueOnce(new Error('bad flag')).mockResolvedValueOnce('started');
  await expect(onFreePort(start)).rejects.toThrow('bad flag');
});

test('a second build waits until the first has let go', async () => {
  const folder = workspace.path('building');
  const first = await exclusiveWorkspace(folder, () => {});
  const onWait = jest.fn();
  let entered = false;
  const second = exclusiveWorkspace(folder, onWait).finally(() => (entered = true));
  await eventually(() => onWait.mock.calls.length >= 2);
  expect(entered).toBe(false);
  await first.close();
  await (await second).close();
  expect(existsSync(folder)).toBe(false);
});
