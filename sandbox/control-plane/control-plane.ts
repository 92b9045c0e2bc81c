import { join } from 'node:path';
import type { Api } from '../api.ts';
import { createAuthority, type Authority } from '../certificates.ts';
import type { Child } from '../process/child.ts';
import type { Workspace } from '../process/workspace.ts';
import { sandboxPrograms } from '../programs/programs.ts';
import { startApiServer, type ApiServer } from './api-server.ts';
import { startEtcd, type Etcd } from './etcd.ts';
import { USERS, type User } from './users.ts';

export interface KubeconfigOptions {
  /** Another way to the API server, such as a proxy that injects faults. */
  readonly server?: string;
  readonly namespace?: string;
}

/** The `user` of a kubeconfig. */
export type Credentials = Readonly<Record<string, unknown>>;

/** etcd and the API server, and the means to start their clients. */
export class ControlPlane {
  private constructor(
    readonly workspace: Workspace,
    /** The folder of its programs, with kubectl and Helm. */
    readonly programs: string,
    readonly authority: Authority,
    readonly etcd: Etcd,
    readonly apiServer: ApiServer,
  ) {}

  /** `addresses` are further IP addresses at which clients reach it. */
  static async start(
    workspace: Workspace,
    apiServerFlags: readonly string[],
    addresses: readonly string[] = [],
  ): Promise<ControlPlane> {
    const programs = await sandboxPrograms();
    const authority = await createAuthority(workspace, 'sandbox-ca', addresses);
    const etcd = await startEtcd(workspace, programs, authority);
    const apiServer = await startApiServer(workspace, programs, authority, [...etcd.clientFlags, ...apiServerFlags]);
    return new ControlPlane(workspace, programs, authority, etcd, apiServer);
  }

  connectAs(user: User): Api {
    return this.apiServer.connect(this.apiServer.tokenOf(user));
  }

  kubeconfigOf(user: User): string {
    return this.writeKubeconfig({ token: this.apiServer.tokenOf(user) });
  }

  writeKubeconfig(user: Credentials, { server = this.apiServer.url, namespace }: KubeconfigOptions = {}): string {
    const name = 'sandbox';
    const cluster = { server, 'certificate-authority-data': Buffer.from(this.authority.cert).toString('base64') };
    const config = {
      apiVersion: 'v1',
      kind: 'Config',
      'current-context': name,
      clusters: [{ name, cluster }],
      users: [{ name, user }],
      contexts: [{ name, context: { cluster: name, user: name, namespace } }],
    };
    return this.workspace.write('kubeconfig', JSON.stringify(config, null, 2));
  }

  /** The controllers that make pods and clean up. They are not what is measured, so their rate limit is lifted. */
  startWorkloadControllers(): Child {
    const controllers = [
      ...['deployment', 'replicaset', 'statefulset', 'replicationcontroller', 'job', 'disruption'],
      ...['garbagecollector', 'namespace', 'serviceaccount', 'clusterrole-aggregation', 'root-ca-cert-publisher'],
    ];
    return this.startControllerManager(USERS.workloads, [
      `--controllers=${controllers.join(',')}`,
      `--root-ca-file=${this.authority.certFile}`,
      '--kube-api-qps=2000',
      '--kube-api-burst=4000',
    ]);
  }

  startControllerManager(user: User, flags: readonly string[]): Child {
    const common = [`--kubeconfig=${this.kubeconfigOf(user)}`, '--secure-port=0', '--leader-elect=false'];
    return this.workspace.spawn(join(this.programs, 'kube-controller-manager'), [...common, ...flags]);
  }
}
