import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { createInterface } from 'node:readline';
import { messageOf } from '../../src/message-of.ts';
import { eventually, type Patience } from '../eventually.ts';

export interface Exit {
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
}

const KEPT_LINES = 25;

/** A program that runs in a workspace, as the leader of its own process group. */
export class Child {
  readonly exited: Promise<Exit>;
  readonly #lastLines: string[] = [];
  readonly #gone = new AbortController();

  constructor(
    readonly name: string,
    readonly process: ChildProcessWithoutNullStreams,
  ) {
    for (const input of [process.stdout, process.stderr]) {
      createInterface({ input }).on('line', (line) => this.#remember(line));
    }
    process.on('error', (error) => this.#remember(error.message));
    // A program may exit without reading its input.
    process.stdin.on('error', () => undefined);
    this.exited = new Promise((resolve) => {
      process.on('close', (status, signal) => {
        this.#gone.abort(new Error(`${name} exited (${signal ?? `status ${String(status)}`}).`));
        resolve({ status, signal });
      });
    });
  }

  get pid(): number {
    if (this.process.pid === undefined) throw new Error(`${this.name} did not start: ${this.lastOutput}`);
    return this.process.pid;
  }

  get lastOutput(): string {
    return this.#lastLines.join('\n');
  }

  signal(signal: NodeJS.Signals): void {
    this.process.kill(signal);
  }

  stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<Exit> {
    this.signal(signal);
    return this.exited;
  }

  /** Like `eventually`, but gives up when the program exits, and shows its last output. */
  async waitFor<Value>(probe: () => Value | Promise<Value>, patience: Patience<Value> = {}): Promise<Value> {
    try {
      return await eventually(probe, { what: `${this.name} to start`, ...patience, signal: this.#gone.signal });
    } catch (error) {
      throw new Error(`${messageOf(error)}\nThe last output of ${this.name}:\n${this.lastOutput}`, { cause: error });
    }
  }

  #remember(line: string): void {
    if (this.#lastLines.push(line) > KEPT_LINES) this.#lastLines.shift();
  }
}
