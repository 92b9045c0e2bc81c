import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { isOnPath, requireProgram } from './process/require-program.ts';
import type { Workspace } from './process/workspace.ts';
import { cacheFolder, makeOnce, say } from './programs/cache.ts';
import { repositoryPath } from './repository.ts';

/** In the order in which the long suite needs them. */
const PROGRAMS = {
  'metrics-server': { contents: 'metrics-server', minutes: 3 },
  'control-plane': { contents: 'etcd, the Kubernetes control plane, kubectl and Helm', minutes: 10 },
} as const;

type Program = keyof typeof PROGRAMS;

const REPORT_EVERY_MS = 15_000;

const sourceOf = (program: Program, file = ''): string => repositoryPath(`sandbox/go/${program}/${file}`);

/** Without a stamp, the API server calls itself v0.0.0. */
function buildFlags(program: Program): string[] {
  const release = /k8s\.io\/kubernetes (v(\d+)\.(\d+)\S*)/.exec(readFileSync(sourceOf(program, 'go.mod'), 'utf8'));
  const stamps = release
    ?.slice(1)
    .map((value, at) => `-X k8s.io/component-base/version.git${['Version', 'Major', 'Minor'][at] ?? ''}=${value}`);
  return ['-buildvcs=false', '-gcflags=all=-dwarf=false', `-ldflags=${['-s', '-w', ...(stamps ?? [])].join(' ')}`];
}

function cachedPath(program: Program): string {
  const hash = createHash('sha256').update(JSON.stringify([process.platform, process.arch, buildFlags(program)]));
  for (const file of ['go.mod', 'go.sum', 'main.go']) hash.update(readFileSync(sourceOf(program, file)));
  return join(cacheFolder(), `${program}-${hash.digest('hex').slice(0, 16)}`);
}

/** Linux divides the CPU among autogroups first, and a detached child gets its own, which does not inherit `nice`. */
function passOnNiceness(pid: number | undefined): void {
  try {
    if (getPriority() > 0) writeFileSync(`/proc/${String(pid)}/autogroup`, String(getPriority()));
  } catch {
    // A system without such groups needs no telling.
  }
}

async function build(workspace: Workspace, program: Program): Promise<string> {
  const env = { ...process.env, CGO_ENABLED: '0', GOGC: '400', GOWORK: 'off', GOTMPDIR: workspace.folder };
  const options = { cwd: sourceOf(program), env };
  const startMs = performance.now();
  const elapsed = (): string => `${Math.round((performance.now() - startMs) / 1000)} s`;
  let stage = 'downloading modules';
  const reporter = setInterval(() => say(`  ${elapsed()}: ${stage}`), REPORT_EVERY_MS);
  try {
    const packages = (await workspace.run('go', ['list', '-deps', '.'], options)).stdout.trim().split('\n');
    const binary = workspace.path(program);
    const go = workspace.spawn('go', ['build', '-v', ...buildFlags(program), '-o', binary, '.'], options);
    passOnNiceness(go.process.pid);
    let compiled = 0;
    stage = 'compiling';
    createInterface({ input: go.process.stderr }).on('line', (name) => {
      stage = name === packages.at(-1) ? 'linking' : `compiled ${++compiled} of at most ${packages.length} packages`;
    });
    if ((await go.exited).status !== 0) throw new Error(`Go could not compile ${program}:\n${go.lastOutput}`);
    say(`  ${elapsed()}: done`);
    return binary;
  } finally {
    clearInterval(reporter);
  }
}

/** The path of one of the sandbox's Go programs. The first use compiles it into the user's cache folder. */
export async function compile(program: Program): Promise<string> {
  const binary = cachedPath(program);
  if (existsSync(binary)) return binary;
  const { contents, minutes } = PROGRAMS[program];
  requireProgram('go', `To compile ${contents}, install Go 1.26 or later (https://go.dev/doc/install).`);
  say(
    `Compiling ${contents} into ${cacheFolder()}.\nThis happens once, and takes about ${minutes} minutes on two cores.`,
  );
  await makeOnce(binary, (workspace) => build(workspace, program));
  return binary;
}

export const canCompile = (program: Program): boolean => existsSync(cachedPath(program)) || isOnPath('go');

export async function compileAll(): Promise<void> {
  for (const program of Object.keys(PROGRAMS) as Program[]) await compile(program);
}
