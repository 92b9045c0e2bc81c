import { existsSync, readFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { newClusters, newContexts, newUsers } from '@kubernetes/client-node/dist/config_types.js';
import type { Cluster, Context, User } from '@kubernetes/client-node/dist/config_types.js';
import { load } from 'js-yaml';
import { causeOf, ConfigError } from '../errors.ts';

/** The cluster, user and namespace that a context names. Paths are absolute. */
export interface Access {
  readonly cluster: Cluster;
  readonly user: User & { readonly tokenFile?: string };
  readonly namespace: string;
}

interface Kubeconfig {
  readonly clusters: readonly Cluster[];
  readonly users: readonly Access['user'][];
  readonly contexts: readonly Context[];
  readonly currentContext?: string;
}

const SERVICE_ACCOUNT = '/var/run/secrets/kubernetes.io/serviceaccount';

/** Looks where kubectl does: the given file, $KUBECONFIG, ~/.kube/config, and then the pod's service account. */
export function findAccess(
  path: string | undefined,
  context: string | undefined,
  env = process.env,
  serviceAccount = SERVICE_ACCOUNT,
): Access {
  if (path !== undefined) return select([path], context);
  const listed = env.KUBECONFIG ? env.KUBECONFIG.split(delimiter) : [join(env.HOME ?? homedir(), '.kube', 'config')];
  const files = listed.filter((file) => existsSync(file));
  if (files.length > 0) return select(files, context);
  const { KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port } = env;
  if (host && port && context === undefined) return inCluster(host, port, serviceAccount);
  throw new ConfigError(
    `no cluster found: there is no ${listed.join(' or ')}. Pass --kubeconfig, set KUBECONFIG, or run in a pod`,
  );
}

function inCluster(host: string, port: string, serviceAccount: string): Access {
  const tokenFile = join(serviceAccount, 'token');
  if (!existsSync(tokenFile)) {
    throw new ConfigError(`no cluster found: there is no ${tokenFile}. Set automountServiceAccountToken on the pod`);
  }
  const server = `https://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const namespaceFile = join(serviceAccount, 'namespace');
  return {
    cluster: { name: 'in-cluster', server, caFile: join(serviceAccount, 'ca.crt'), skipTLSVerify: false },
    user: { name: 'service-account', tokenFile },
    namespace: existsSync(namespaceFile) ? readFileSync(namespaceFile, 'utf8').trim() : 'default',
  };
}

/** As in kubectl, the first file to define a name wins. */
function select(files: readonly string[], wanted: string | undefined): Access {
  const configs = files.map(read);
  const named = <T extends { name: string }>(what: string, name: string, entries: readonly T[]): T => {
    const entry = entries.find((candidate) => candidate.name === name);
    if (entry !== undefined) return entry;
    const known = entries.map((candidate) => candidate.name).join(', ') || 'none';
    throw new ConfigError(`there is no ${what} "${name}" in ${files.join(' or ')} (found: ${known})`);
  };
  const name = wanted ?? configs.find((config) => config.currentContext)?.currentContext;
  if (name === undefined) {
    throw new ConfigError(
      `no cluster found: ${files.join(', ')} has no current-context. Run kubectl config use-context`,
    );
  }
  const contexts = configs.flatMap((config) => config.contexts);
  const clusters = configs.flatMap((config) => config.clusters);
  const users = configs.flatMap((config) => config.users);
  const context = named('context', name, contexts);
  return {
    cluster: named('cluster', context.cluster, clusters),
    user: context.user ? named('user', context.user, users) : { name: 'anonymous' },
    namespace: context.namespace ?? 'default',
  };
}

interface Document {
  readonly clusters?: unknown;
  readonly contexts?: unknown;
  readonly users?: readonly { readonly user?: { readonly tokenFile?: string } }[];
  readonly 'current-context'?: string;
}

function read(file: string): Kubeconfig {
  const absolute = (path: string | undefined): string | undefined => (path ? resolve(dirname(file), path) : undefined);
  try {
    const text = readFileSync(file, 'utf8');
    const document = Object(text.trim() === '' ? {} : load(text)) as Document;
    return {
      clusters: newClusters(document.clusters).map((cluster) => ({ ...cluster, caFile: absolute(cluster.caFile) })),
      users: newUsers(document.users).map((user, index) => {
        const exec = user.exec as { command?: string } | null | undefined;
        return {
          ...user,
          certFile: absolute(user.certFile),
          keyFile: absolute(user.keyFile),
          // The client library overlooks `tokenFile`, and looks for a relative plugin in the working directory.
          tokenFile: absolute(document.users?.[index]?.user?.tokenFile),
          exec: exec?.command?.includes('/') ? { ...exec, command: absolute(exec.command) } : exec,
        };
      }),
      contexts: newContexts(document.contexts),
      currentContext: document['current-context'],
    };
  } catch (error) {
    // A YAML error goes on to quote the file, which holds secrets.
    throw new ConfigError(`cannot read the kubeconfig ${file}: ${causeOf(error).split('\n')[0] ?? ''}`);
  }
}
