import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { ignoreStatus, type Api } from './api.ts';
import type { Authority } from './certificates.ts';
import { AuditLog } from './control-plane/audit.ts';
import { ControlPlane, type KubeconfigOptions } from './control-plane/control-plane.ts';
import { USERS } from './control-plane/users.ts';
import { Loads } from './metrics/loads.ts';
import { MetricsApi, USUAL_VERSIONS, type MetricsVersions } from './metrics/metrics-api.ts';
import type { PodScript } from './nodes/behavior.ts';
import { PretendNodes } from './nodes/nodes.ts';
import type { Child } from './process/child.ts';
import { Workspace, type Output, type RunOptions } from './process/workspace.ts';
import { repositoryPath } from './repository.ts';
import type { Labels } from './selector.ts';

export interface SandboxOptions {
  /** Keeps an audit log. */
  readonly audit?: boolean;
  /** How pods behave where their workload has no script. By default they are an hour old and Ready at once. */
  readonly pods?: PodScript;
  readonly metricsVersions?: MetricsVersions;
  readonly apiServerFlags?: readonly string[];
}

export interface ServiceAccount {
  readonly namespace: string;
  readonly name: string;
}

interface Parts {
  readonly controlPlane: ControlPlane;
  readonly nodes: PretendNodes;
  readonly loads: Loads;
  readonly metrics: MetricsApi;
  readonly audit: AuditLog | undefined;
}

const TOKEN_SECONDS = 86_400;

/** A real control plane on loopback, with pretend nodes and scripted metrics. */
export class Sandbox {
  readonly controlPlane: ControlPlane;
  readonly nodes: PretendNodes;
  readonly loads: Loads;
  readonly metrics: MetricsApi;
  readonly workspace: Workspace;
  /** Signed the API server's certificate, and is trusted by every kubeconfig. */
  readonly authority: Authority;
  /** The API server's. */
  readonly url: string;
  /** The administrator's client and kubeconfig file. */
  readonly api: Api;
  readonly kubeconfig: string;
  readonly #audit: AuditLog | undefined;

  constructor({ controlPlane, nodes, loads, metrics, audit }: Parts) {
    this.controlPlane = controlPlane;
    this.nodes = nodes;
    this.loads = loads;
    this.metrics = metrics;
    this.workspace = controlPlane.workspace;
    this.authority = controlPlane.authority;
    this.url = controlPlane.apiServer.url;
    this.api = controlPlane.connectAs(USERS.admin);
    this.kubeconfig = controlPlane.kubeconfigOf(USERS.admin);
    this.#audit = audit;
  }

  get audit(): AuditLog {
    if (this.#audit === undefined) throw new Error('There is no audit log: start the sandbox with { audit: true }.');
    return this.#audit;
  }

  /** Runs as the administrator, in the checkout's root. Rejects, with the standard error, if kubectl fails. */
  kubectl(args: readonly string[], options?: RunOptions): Promise<Output> {
    return this.#runClient('kubectl', args, options);
  }

  helm(args: readonly string[], options?: RunOptions): Promise<Output> {
    return this.#runClient('helm', args, options);
  }

  /** Runs a script as the administrator, with kubectl and helm on the PATH. It ends at the first command that fails. */
  shell(script: string, options: RunOptions = {}): Promise<Output> {
    const PATH = [this.controlPlane.programs, process.env.PATH].join(delimiter);
    const env = { KUBECONFIG: this.kubeconfig, PATH, ...options.env };
    return this.workspace.run('sh', ['-ec', script], { cwd: repositoryPath(''), ...options, env });
  }

  /** Creates a namespace, unless it exists, in which pods can be made at once. */
  async createNamespace(name: string, labels: Labels = {}): Promise<void> {
    await this.api.post('/api/v1/namespaces', { metadata: { name, labels } }).catch(ignoreStatus(409));
    const account = { metadata: { name: 'default' } };
    await this.api.post(`/api/v1/namespaces/${name}/serviceaccounts`, account).catch(ignoreStatus(409));
  }

  async tokenFor({ namespace, name }: ServiceAccount): Promise<string> {
    const path = `/api/v1/namespaces/${namespace}/serviceaccounts/${name}/token`;
    const request = { spec: { expirationSeconds: TOKEN_SECONDS } };
    return (await this.api.post<{ status: { token: string } }>(path, request)).status.token;
  }

  /** Writes a kubeconfig that holds only this account's token, and returns its path. */
  async kubeconfigFor(account: ServiceAccount, options: KubeconfigOptions = {}): Promise<string> {
    const token = await this.tokenFor(account);
    return this.controlPlane.writeKubeconfig({ token }, { namespace: account.namespace, ...options });
  }

  /** Starts the real HPA controller, alone in its process, with its defaults but for these flags. */
  async startHpa(flags: readonly string[] = []): Promise<Child> {
    const own = ['--controllers=horizontalpodautoscaling', ...flags];
    const child = this.controlPlane.startControllerManager(USERS.hpa, own);
    let started = false;
    createInterface({ input: child.process.stderr }).on('line', (line) => {
      started ||= line.includes('Starting HPA controller');
    });
    await child.waitFor(() => started);
    return child;
  }

  /** Kills the API server and starts it again on the same port. */
  restartApiServer(whileDown?: () => Promise<unknown>): Promise<void> {
    return this.controlPlane.apiServer.restart(whileDown);
  }

  compactEtcd(): Promise<void> {
    return this.controlPlane.etcd.compact();
  }

  stop(): Promise<void> {
    return this.workspace.close();
  }

  #runClient(name: string, args: readonly string[], options: RunOptions = {}): Promise<Output> {
    return this.workspace.run(join(this.controlPlane.programs, name), args, {
      name: [name, ...args].join(' '),
      cwd: repositoryPath(''),
      ...options,
      env: { KUBECONFIG: this.kubeconfig, ...options.env },
    });
  }
}

async function assemble(workspace: Workspace, options: SandboxOptions): Promise<Sandbox> {
  const audit = options.audit ? new AuditLog(workspace) : undefined;
  const flags = [...(audit?.apiServerFlags ?? []), ...(options.apiServerFlags ?? [])];
  const controlPlane = await ControlPlane.start(workspace, flags);
  const controllers = controlPlane.startWorkloadControllers();
  const api = controlPlane.connectAs(USERS.nodes);
  const nodes = await PretendNodes.start(api, options.pods);
  const loads = new Loads(nodes);
  const metrics = await MetricsApi.start(workspace, api, loads, await controlPlane.authority.issue('metrics'));
  await metrics.serve({ ...USUAL_VERSIONS, ...options.metricsVersions });
  await controllers.waitFor(() => api.get('/api/v1/namespaces/default/serviceaccounts/default'));
  return new Sandbox({ controlPlane, nodes, loads, metrics, audit });
}

export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const workspace = new Workspace();
  try {
    return await assemble(workspace, options);
  } catch (error) {
    await workspace.close();
    throw error;
  }
}
