/** The sandbox runs on a folder of Kubernetes programs. This finds one. */
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { messageOf } from '../../src/message-of.ts';
import { canCompile, compile } from '../compile.ts';
import { shellScript } from '../process/shell-script.ts';
import { makeOnce, say } from './cache.ts';
import { canInstall, CONDA_RELEASES, install, type CondaRelease } from './conda.ts';

const NEEDED = ['etcd', 'kube-apiserver', 'kube-controller-manager', 'kubectl', 'helm'];
const USUAL: CondaRelease = '1.34';
const COMPILED = '1.37';

export type Release = CondaRelease | typeof COMPILED;
const RELEASES: readonly Release[] = [...CONDA_RELEASES, COMPILED];

const NO_PROGRAMS = `The sandbox needs the programs of Kubernetes. Do one of these:
  - put micromamba, mamba or conda on the PATH, to get them from conda-forge in seconds;
  - set DEPAS_KUBERNETES to a folder that has ${NEEDED.join(', ')};
  - install Go 1.26 or later (https://go.dev/doc/install), to compile them in about 10 minutes.
\`npm run test:unit\` and \`npm run demo\` work without them.`;

/** The compiled programs are one binary, whose first argument picks among them. */
async function compiledPrograms(): Promise<string> {
  const binary = await compile('control-plane');
  const folder = `${binary}-programs`;
  if (existsSync(folder)) return folder;
  await makeOnce(folder, (workspace) => {
    const scripts = workspace.path('programs');
    mkdirSync(scripts);
    for (const name of NEEDED) writeFileSync(join(scripts, name), shellScript([binary, name]), { mode: 0o755 });
    return scripts;
  });
  return folder;
}

/** The folder of a release's programs. Those from conda-forge include the kubelet and the scheduler. */
export function programsOf(release: Release): Promise<string> {
  return release === COMPILED ? compiledPrograms() : install(release);
}

async function usualPrograms(): Promise<string> {
  if (canInstall(USUAL)) {
    try {
      return await programsOf(USUAL);
    } catch (error) {
      // conda-forge does not build them for every system.
      if (!canCompile('control-plane')) throw new Error(`${messageOf(error)}\n${NO_PROGRAMS}`, { cause: error });
      say(`${messageOf(error)}\nThe sandbox runs the compiled Kubernetes ${COMPILED} instead.`);
    }
  }
  if (!canCompile('control-plane')) throw new Error(NO_PROGRAMS);
  return programsOf(COMPILED);
}

function namedFolder(name: string): string {
  const folder = resolve(name);
  if (!existsSync(folder)) {
    throw new Error(`DEPAS_KUBERNETES is "${name}", which is neither a folder nor one of ${RELEASES.join(', ')}.`);
  }
  const missing = NEEDED.filter((program) => !existsSync(join(folder, program)));
  if (missing.length > 0) throw new Error(`DEPAS_KUBERNETES names ${folder}, which lacks ${missing.join(', ')}.`);
  return folder;
}

/** The folder or release that DEPAS_KUBERNETES names; else conda-forge's newest release; else the compiled one. */
export async function sandboxPrograms(): Promise<string> {
  const name = process.env.DEPAS_KUBERNETES;
  if (!name) return usualPrograms();
  const release = RELEASES.find((known) => known === name);
  return release ? programsOf(release) : namedFolder(name);
}

/** The minor version of one of the programs: 34 for Kubernetes 1.34.3. */
export async function minorVersionOf(programs: string, name: 'etcd' | 'kube-apiserver'): Promise<number> {
  const { stdout } = await promisify(execFile)(join(programs, name), ['--version']);
  const minor = /\d+\.(\d+)\.\d+/.exec(stdout)?.[1];
  if (minor === undefined) throw new Error(`${join(programs, name)} --version names no version: ${stdout}`);
  return Number(minor);
}
