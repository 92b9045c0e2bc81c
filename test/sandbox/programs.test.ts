import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Workspace } from '../../sandbox/process/workspace.ts';
import { sandboxPrograms } from '../../sandbox/programs/programs.ts';

const NEEDED = ['etcd', 'helm', 'kube-apiserver', 'kube-controller-manager', 'kubectl'];

/** Notes its arguments, and fills the prefix. */
const INSTALLER = `echo "$@" >> "$0.calls"
while [ "$1" != --prefix ]; do shift; done
mkdir -p "$2/bin"
for name in ${NEEDED.join(' ')} kubelet kube-scheduler kubeadm; do : > "$2/bin/$name"; done`;
const FAILING = 'echo nothing provides kubernetes-server >&2; exit 1';
const GO = `[ "$1" = list ] && exit
while [ "$1" != -o ]; do shift; done
printf '#!/bin/sh\\necho compiled "$@"' > "$2"; chmod +x "$2"`;

let workspace, bin, cache;
const put = (name, script) => writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o700 });

beforeEach(() => {
  workspace = new Workspace();
  [bin, cache] = [workspace.path('bin'), workspace.path("a user's cache")];
  mkdirSync(bin);
  for (const tool of ['chmod', 'mkdir', 'rm']) symlinkSync(`/bin/${tool}`, join(bin, tool));
  jest.replaceProperty(process, 'env', { PATH: bin, XDG_CACHE_HOME: cache });
  jest.spyOn(process.stderr, 'write').mockReturnValue(true);
});

afterEach(() => {
  jest.restoreAllMocks();
  return workspace.close();
});

test.each(['micromamba', 'mamba', 'conda'])('%s comes before Go, and installs once for all who ask', async (name) => {
  put(name, INSTALLER);
  put('go', GO);
  const [first, second] = await Promise.all([sandboxPrograms(), sandboxPrograms()]);
  expect(second).toBe(first);
  expect(readdirSync(first)).toEqual(expect.arrayContaining([...NEEDED, 'kubelet']));
  expect(readFileSync(join(bin, `${name}.calls`), 'utf8')).toMatch(
    /^create .* --override-channels --channel conda-forge kubernetes-server=1\.34\.\d+ .*\n$/,
  );
});

test.each([
  ['no installer', () => {}],
  ['an installer that fails', () => put('conda', FAILING)],
])('with %s, Go compiles the programs', async (_, prepare) => {
  prepare();
  put('go', GO);
  const { stdout } = await workspace.run(join(await sandboxPrograms(), 'kubectl'), ['get', 'pods']);
  expect(stdout).toBe('compiled kubectl get pods\n');
});

test('a release that was asked for is never replaced by another', async () => {
  process.env.DEPAS_KUBERNETES = '1.30';
  put('go', GO);
  await expect(sandboxPrograms()).rejects.toThrow('put micromamba, mamba or conda on the PATH');
  put('conda', FAILING);
  await expect(sandboxPrograms()).rejects.toThrow('nothing provides');
  expect(readdirSync(join(cache, 'depas'))).toEqual([]);
});

test('a folder that the user names comes first, and must have every program', async () => {
  put('micromamba', INSTALLER);
  process.env.DEPAS_KUBERNETES = bin;
  for (const name of ['etcd', 'kube-apiserver', 'kubectl']) put(name, '');
  await expect(sandboxPrograms()).rejects.toThrow('lacks kube-controller-manager, helm.');
  for (const name of NEEDED) put(name, '');
  expect(await sandboxPrograms()).toBe(bin);
});

test('an unknown release is refused with the known ones', async () => {
  process.env.DEPAS_KUBERNETES = '1.29';
  await expect(sandboxPrograms()).rejects.toThrow('neither a folder nor one of 1.30, 1.31');
});

test('with no way to get the programs, it names all three', async () => {
  await expect(sandboxPrograms()).rejects.toThrow(/micromamba[^]*DEPAS_KUBERNETES[^]*install Go/);
});
