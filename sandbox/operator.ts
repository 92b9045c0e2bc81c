import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { OPERATOR_ACCOUNT } from './install.ts';
import { parsePoints, type Point } from './metrics/exposition.ts';
import type { Child, Exit } from './process/child.ts';
import { LOOPBACK } from './process/ports.ts';
import type { Workspace } from './process/workspace.ts';
import { repositoryPath } from './repository.ts';
import type { Sandbox } from './sandbox.ts';
import type { Labels } from './selector.ts';

export interface OperatorOptions {
  readonly args?: readonly string[];
  /** By default, one that holds only the token of the operator's service account. */
  readonly kubeconfig?: string;
  /** The program and its first arguments. By default, this Node and the built bundle. */
  readonly command?: readonly [string, ...string[]];
  readonly env?: NodeJS.ProcessEnv;
}

/** A line that is not JSON appears as `{ unparsed: line }`. */
export type LogEntry = Readonly<Record<string, unknown>>;

function parseEntry(line: string): LogEntry {
  try {
    return JSON.parse(line) as LogEntry;
  } catch {
    return { unparsed: line };
  }
}

/** The built operator, in a process of its own. */
export class Operator {
  readonly logs: LogEntry[] = [];
  stderr = '';

  constructor(readonly process: Child) {
    createInterface({ input: process.process.stdout }).on('line', (line) => this.logs.push(parseEntry(line)));
    process.process.stderr.on('data', (chunk: Buffer) => (this.stderr += chunk.toString()));
  }

  get pid(): number {
    return this.process.pid;
  }

  get exited(): Promise<Exit> {
    return this.process.exited;
  }

  /** `HOST:PORT` of its HTTP server, once that listens. */
  async address(): Promise<string> {
    const entry = await this.process.waitFor(() => this.logs.find(({ msg }) => msg === 'listening'), {
      until: (found) => found !== undefined,
      what: 'the operator to listen',
    });
    return String(entry?.address);
  }

  async get(path: string): Promise<{ status: number; text: string }> {
    // On a busy machine, a kept connection can time out just as it is used again.
    const options = { headers: { connection: 'close' }, signal: AbortSignal.timeout(30_000) };
    const reply = await fetch(`http://${await this.address()}${path}`, options);
    return { status: reply.status, text: await reply.text() };
  }

  async ready(): Promise<void> {
    await this.process.waitFor(() => this.get('/readyz'), {
      until: ({ status }) => status === 200,
      what: 'the operator to be ready',
    });
  }

  async scrape(): Promise<Point[]> {
    return parsePoints((await this.get('/metrics')).text);
  }

  /** The sum of a metric's series that have these labels, or `undefined` if there is none. */
  async metric(name: string, labels: Labels = {}): Promise<number | undefined> {
    const wanted = Object.entries(labels);
    const points = (await this.scrape()).filter(
      (point) => point.name === name && wanted.every(([label, value]) => point.labels[label] === value),
    );
    return points.length === 0 ? undefined : points.reduce((sum, { value }) => sum + value, 0);
  }

  /** Waits until a scaler has finished this many more cycles, not counting one that may be under way. */
  async cycles({ namespace, name }: { namespace: string; name: string }, count: number): Promise<void> {
    const read = async (): Promise<number> =>
      (await this.metric('depas_scaler_cycles_total', { namespace, name })) ?? 0;
    const goal = (await read()) + count + 1;
    await this.process.waitFor(read, {
      until: (cycles) => cycles >= goal,
      what: `cycle ${goal} of ${namespace}/${name}`,
      timeoutSeconds: 90 + 2 * count,
    });
  }

  signal(signal: NodeJS.Signals): void {
    this.process.signal(signal);
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<Exit> {
    return this.process.stop(signal);
  }
}

function builtCommand(): [string, string] {
  const bundle = repositoryPath('dist/depas.js');
  if (!existsSync(bundle)) throw new Error(`${bundle} is missing: run \`npm run build\`.`);
  return [process.execPath, bundle];
}

/** Starts the operator against any API server, and waits for nothing. */
export function spawnOperatorIn(workspace: Workspace, kubeconfig: string, options: OperatorOptions = {}): Operator {
  const [program, ...first] = options.command ?? builtCommand();
  const own = ['operator', '--kubeconfig', kubeconfig, '--http-address', `${LOOPBACK}:0`, ...(options.args ?? [])];
  return new Operator(workspace.spawn(program, [...first, ...own], { name: 'the operator', env: options.env }));
}

/** Starts the operator and waits for nothing, as a test of a failing start needs. */
export async function spawnOperator(sandbox: Sandbox, options: OperatorOptions = {}): Promise<Operator> {
  const kubeconfig = options.kubeconfig ?? (await sandbox.kubeconfigFor(OPERATOR_ACCOUNT));
  return spawnOperatorIn(sandbox.workspace, kubeconfig, options);
}

/** Starts the operator and waits until it is ready. `installDepas` comes first. */
export async function startOperator(sandbox: Sandbox, options: OperatorOptions = {}): Promise<Operator> {
  const operator = await spawnOperator(sandbox, options);
  await operator.ready();
  return operator;
}
