import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '../../sandbox/compile.ts';
import { Workspace } from '../../sandbox/process/workspace.ts';
import { repositoryPath } from '../../sandbox/repository.ts';
import { eventually } from '../support/eventually.ts';

const DEMO_TIMEOUT_SECONDS = 600;

let workspace: Workspace;
beforeEach(() => void (workspace = new Workspace()));
afterEach(() => workspace.close());

/** Runs the demo as a user whose kubeconfig nothing could parse, with a temporary folder of its own. */
async function runDemo(args: string[] = [], env: NodeJS.ProcessEnv = {}) {
  const [home, temporary] = [workspace.path('home'), workspace.path('tmp')];
  for (const folder of [join(home, '.kube'), temporary]) mkdirSync(folder, { recursive: true });
  writeFileSync(join(home, '.kube/config'), '{ not a kubeconfig');
  const cache = join(await compile('control-plane'), '../..');
  const child = workspace.spawn(process.execPath, ['--import', 'tsx', 'sandbox/demo/main.ts', ...args], {
    name: 'the demo',
    cwd: repositoryPath(''),
    env: { HOME: home, TMPDIR: temporary, XDG_CACHE_HOME: cache, TSX_DISABLE_CACHE: '1', ...env },
  });
  let output = '';
  child.process.stdout.setEncoding('utf8').on('data', (text: string) => (output += text));
  return {
    child,
    home,
    output: () => output,
    prints: (text: string) =>
      child.waitFor(() => output.includes(text), { what: `"${text}"`, timeoutSeconds: DEMO_TIMEOUT_SECONDS }),
    /** Every program of a sandbox names a file in its folder. */
    async remains() {
      const { stdout } = await workspace.run('ps', ['-A', '-ww', '-o', 'args=']);
      return {
        processes: stdout.split('\n').filter((line) => line.includes(temporary)),
        files: readdirSync(temporary).filter((name) => !name.startsWith('tsx-')),
      };
    },
  };
}

const NOTHING = { processes: [], files: [] };

test(
  'the demo takes the fleet to hundreds of pods and back, ends by itself and leaves nothing',
  async () => {
    const demo = await runDemo();
    const { status } = await demo.child.exited;
    expect(demo.child.lastOutput).toContain('The fleet followed every step.');
    expect(status).toBe(0);
    expect(demo.output()).toMatch(/\(Chernoff\) +\d{3} → \d{3} .*Independent: each pod adds/);
    expect(demo.output()).toMatch(/\d{3} → \d{2} .*each pod leaves/);
    expect(await demo.remains()).toEqual(NOTHING);
    expect(readdirSync(demo.home, { recursive: true })).toEqual(['.kube', '.kube/config']);
  },
  DEMO_TIMEOUT_SECONDS * 1000,
);

test(
  'with --keep the printed commands work, the demand can be moved, and Ctrl-C cleans up',
  async () => {
    const demo = await runDemo(['--keep']);
    await demo.prints('press Enter');
    const commands = demo.output().match(/^ {2}(export|kubectl) .*$/gm) ?? [];
    const { stdout } = await workspace.run('sh', ['-ec', commands.join('\n')], { env: { HOME: demo.home } });
    expect(stdout).toMatch(/^web +web +0\.\d+ +0\.7 /m);

    demo.child.process.stdin.write('many\n');
    await demo.prints('Type a number of cores from 0');
    demo.child.process.stdin.write('28\n');
    await eventually(() => expect(demo.output()).toMatch(/Demand: 28 cores[^]* → [34]\d /));

    process.kill(-demo.child.pid, 'SIGINT');
    expect(await demo.child.exited).toEqual({ status: 0, signal: null });
    expect(await demo.remains()).toEqual(NOTHING);
    expect(readdirSync(demo.home, { recursive: true })).toEqual(['.kube', '.kube/config']);
  },
  DEMO_TIMEOUT_SECONDS * 1000,
);

test.each(['SIGINT', 'SIGKILL'] as const)('%s in mid-run leaves no process or file', async (signal) => {
  const demo = await runDemo();
  await demo.prints('kubectl apply');
  expect((await demo.remains()).processes.join()).toMatch(/kube-apiserver/);
  process.kill(-demo.child.pid, signal);
  await eventually(async () => expect(await demo.remains()).toEqual(NOTHING));
});

test('without Go, the demo says what to install', async () => {
  const demo = await runDemo([], { PATH: workspace.folder, XDG_CACHE_HOME: workspace.folder });
  expect((await demo.child.exited).status).toBe(1);
  expect(demo.child.lastOutput).toContain('install Go');
});
