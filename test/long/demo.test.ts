import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Workspace } from '../../sandbox/process/workspace.ts';
import { sandboxPrograms } from '../../sandbox/programs/programs.ts';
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
  const child = workspace.spawn(process.execPath, ['--import', 'tsx', 'sandbox/demo/main.ts', ...args], {
    name: 'the demo',
    cwd: repositoryPath(''),
    env: { HOME: home, TMPDIR: temporary, DEPAS_KUBERNETES: await sandboxPrograms(), TSX_DISABLE_CACHE: '1', ...env },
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

/** Nothing is installed or compiled, and the path has only the `rm` that cleaning up needs. */
const nodeAlone = () => ({
  PATH: dirname(workspace.write('rm', '#!/bin/sh\nexec /bin/rm "$@"\n', 0o700)),
  DEPAS_KUBERNETES: '',
});

function expectTheStory(output: string) {
  expect(output.replace(/\s+/g, ' ')).toMatch(
    new RegExp(
      [
        'Scaled from 5 to \\d\\d: the load was \\S+ above the band of 63% to 77%',
        'idle only because they get no work',
        'all \\d\\d pods are still there',
        'Scaled from \\d{3} to \\d{3}: the load was 75%, above the band of 66',
        'Scaled from \\d{3} to \\d\\d:',
        'The fleet followed every step',
      ].join('.*'),
    ),
  );
}

test.each([
  ['with Node alone', [], nodeAlone, /a small API server inside this\sprocess/],
  [
    'on a real control plane, where the HPA drops the idle pods',
    ['--real'],
    () => ({}),
    /cut\s+\d\d\s+pods\s+to\s+1\./,
  ],
])(
  'the demo plays %s, ends by itself and leaves nothing',
  async (_, args, env, ownWords) => {
    const demo = await runDemo(args, env());
    const { status } = await demo.child.exited;
    expect([status, demo.child.lastOutput]).toEqual([0, expect.not.stringContaining('failed')]);
    expectTheStory(demo.output());
    expect(demo.output()).toMatch(ownWords);
    expect(await demo.remains()).toEqual(NOTHING);
    expect(readdirSync(demo.home, { recursive: true })).toEqual(['.kube', '.kube/config']);
  },
  DEMO_TIMEOUT_SECONDS * 1000,
);

test(
  "with --keep the printed commands and the README's work, the demand can be moved, and Ctrl-C cleans up",
  async () => {
    const demo = await runDemo(['--keep']);
    await demo.prints('press Enter');
    const commands = demo.output().match(/^ {2}(export|kubectl) .*$/gm) ?? [];
    const readme = (start) => new RegExp(`^${start}.*$`, 'm').exec(readFileSync('README.md', 'utf8'))![0];
    const run = async (...lines) => {
      const options = { cwd: repositoryPath(''), env: { HOME: demo.home, REGISTRY: 'example' } };
      return (await workspace.run('sh', ['-ec', [...commands, ...lines].join('\n')], options)).stdout;
    };
    expect(await run()).toMatch(/^web +web .*%\/70% /m);
    await run(readme('kubectl create namespace'), readme('kubectl apply -n'));
    await eventually(async () => expect(await run(readme('node dist/depas.js explain'))).toContain('from 5 to 1'));
    await run(readme('kubectl delete namespace'));
    expect(await run(readme('kubectl apply -f crds'), readme('helm install'))).toContain('STATUS: deployed');

    demo.child.process.stdin.write('many\n');
    await demo.prints('Type a number of cores from 0');
    demo.child.process.stdin.write('28\n');
    await eventually(() => expect(demo.output()).toMatch(/Demand: 28 cores[^]* to [34]\d:/));

    process.kill(-demo.child.pid, 'SIGINT');
    expect(await demo.child.exited).toEqual({ status: 0, signal: null });
    expect(await demo.remains()).toEqual(NOTHING);
    expect(readdirSync(demo.home, { recursive: true })).toEqual(['.kube', '.kube/config']);
  },
  DEMO_TIMEOUT_SECONDS * 1000,
);

test.each([
  ['SIGINT', [], /depas\.js operator/],
  ['SIGKILL', ['--real'], /kube-apiserver/],
] as const)('%s in mid-run leaves no process or file: %j', async (signal, args, program) => {
  const demo = await runDemo([...args]);
  await demo.prints('Scaled from');
  expect((await demo.remains()).processes.join()).toMatch(program);
  process.kill(-demo.child.pid, signal);
  await eventually(async () => expect(await demo.remains()).toEqual(NOTHING));
});

test('with Node alone, --real says what to install', async () => {
  const demo = await runDemo(['--real'], nodeAlone());
  expect((await demo.child.exited).status).toBe(1);
  expect(demo.child.lastOutput).toMatch(/micromamba[^]*DEPAS_KUBERNETES[^]*install Go/);
});
