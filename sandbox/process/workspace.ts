import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { setMaxListeners } from 'node:events';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { Child } from './child.ts';

/**
 * Each line of input lists the live process groups. The input ends when the owner closes it or dies, however it
 * dies, so cleaning up does not depend on a signal handler. The second removal covers a write that was under way.
 */
const REAPER = `
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
rm -rf "$1" || { sleep 1; rm -rf "$1"; }
`;

export interface SpawnOptions {
  readonly name?: string;
  readonly cwd?: string;
  /** Added to a bare environment whose home is the workspace. */
  readonly env?: NodeJS.ProcessEnv;
}

export interface RunOptions extends SpawnOptions {
  readonly input?: string;
}

export interface Output {
  readonly stdout: string;
  readonly stderr: string;
}

/** A private folder with the programs and servers that use it. None of them outlives this process. */
export class Workspace {
  readonly #reaper: ChildProcessByStdio<Writable, null, null>;
  readonly #reaped: Promise<unknown>;
  readonly #children = new Set<Child>();
  readonly #closing = new AbortController();
  #files = 0;

  constructor(readonly folder = mkdtempSync(join(tmpdir(), 'depas-sandbox-'))) {
    setMaxListeners(0, this.closing);
    this.#reaper = spawn('/bin/sh', ['-c', REAPER, 'reaper', folder], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    this.#reaped = new Promise((resolve) => this.#reaper.on('close', resolve));
  }

  /** Aborts when the workspace begins to close. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  /** Runs the action when the workspace begins to close. */
  onClose(action: () => void): void {
    if (this.closing.aborted) action();
    else this.closing.addEventListener('abort', action);
  }

  /** A path that no other call returns, ending in this name. Its folder exists. */
  path(name: string): string {
    this.closing.throwIfAborted();
    const path = join(this.folder, String(++this.#files), name);
    mkdirSync(dirname(path));
    return path;
  }

  /** Writes a new file and returns its path. */
  write(name: string, content: string, mode = 0o600): string {
    const path = this.path(name);
    writeFileSync(path, content, { mode });
    return path;
  }

  spawn(program: string, args: readonly string[], { name, cwd, env }: SpawnOptions = {}): Child {
    this.closing.throwIfAborted();
    const bare = { PATH: process.env.PATH, HOME: this.folder, TMPDIR: this.folder };
    const started = spawn(program, args, { cwd: cwd ?? this.folder, env: { ...bare, ...env }, detached: true });
    const child = new Child(name ?? basename(program), started);
    this.#children.add(child);
    this.#tellReaper();
    void child.exited.then(() => {
      this.#children.delete(child);
      this.#tellReaper();
    });
    return child;
  }

  /** Runs a program to its end. Rejects, with its standard error, unless it succeeds. */
  async run(program: string, args: readonly string[], options: RunOptions = {}): Promise<Output> {
    const child = this.spawn(program, args, options);
    const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    child.process.stdout.on('data', (chunk: Buffer) => chunks.stdout.push(chunk));
    child.process.stderr.on('data', (chunk: Buffer) => chunks.stderr.push(chunk));
    child.process.stdin.end(options.input);
    const { status } = await child.exited;
    const output = { stdout: Buffer.concat(chunks.stdout).toString(), stderr: Buffer.concat(chunks.stderr).toString() };
    if (status === 0) return output;
    throw Object.assign(new Error(`${child.name} failed: ${output.stderr || child.lastOutput}`), { status, ...output });
  }

  async close(): Promise<void> {
    this.#closing.abort(new Error('The sandbox has stopped.'));
    this.#reaper.stdin.end();
    await Promise.all([this.#reaped, ...[...this.#children].map((child) => child.exited)]);
  }

  #tellReaper(): void {
    if (this.closing.aborted) return;
    this.#reaper.stdin.write(`${[...this.#children].map((child) => child.process.pid).join(' ')}\n`);
  }
}
