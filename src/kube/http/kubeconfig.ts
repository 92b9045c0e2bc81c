import { existsSync, readFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { newClusters, newContexts, newUsers } from '@kubernetes/client-node/dist/config_types.js';
import type { User } from '@kubernetes/client-node/dist/config_types.js';
import { CORE_SCHEMA, loadAll, mergeTag } from 'js-yaml';
import { causeOf, ConfigError } from '../errors.ts';
import type { ExecCluster, ExecConfig } from './exec-plugin.ts';
import { proxyFromEnvironment } from './proxy.ts';

/** The cluster, user and namespace that a context names. Paths are absolute. */
export interface Access {
  readonly cluster: ExecCluster;
  readonly user: Omit<User, 'exec'> & {
    readonly tokenFile?: string;
    readonly exec?: ExecConfig;
    /** The headers that say as whom to act. */
    readonly impersonation?: Readonly<Record<string, string | string[]>>;
  };
  readonly namespace: string;
}

type Kind = 'cluster' | 'user' | 'context';

/** A named entry of a kubeconfig, with the fields that the client library overlooks. */
interface Entry {
  readonly name?: string;
  readonly user?: {
    readonly tokenFile?: string;
    readonly as?: string;
    readonly 'as-uid'?: string;
    readonly 'as-groups'?: string[];
    readonly 'as-user-extra'?: Readonly<Record<string, string[]>>;
  };
  readonly cluster?: { readonly extensions?: readonly { readonly name?: string; readonly extension?: unknown }[] };
}

type Kubeconfig = Partial<Record<`${Kind}s`, readonly (Entry | null)[]>> & {
  readonly file: string;
  readonly 'current-context'?: string;
};

const EXEC_EXTENSION = 'client.authentication.k8s.io/exec';
const SERVICE_ACCOUNT = '/var/run/secrets/kubernetes.io/serviceaccount';

/** Looks where kubectl does: the given file, $KUBECONFIG, ~/.kube/config, and then the pod's service account. */
export function findAccess(
  path: string | undefined,
  context: string | undefined,
  env = process.env,
  serviceAccount = SERVICE_ACCOUNT,
): Access {
  if (path !== undefined) return select([path], context, env);
  const listed = env.KUBECONFIG ? env.KUBECONFIG.split(delimiter) : [join(env.HOME ?? homedir(), '.kube', 'config')];
  const files = listed.filter((file) => existsSync(file));
  if (files.length > 0) return select(files, context, env);
  const { KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port } = env;
  if (host && port && context === undefined) return inCluster(host, port, serviceAccount);
  throw new ConfigError(
    `no cluster found: there is no ${listed.join(' or ')}. Pass --kubeconfig, set KUBECONFIG, or run in a pod`,
  );
}

/** A pod reaches its own API server directly, whatever proxy its environment names for the world outside. */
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

function select(files: readonly string[], wanted: string | undefined, env: NodeJS.ProcessEnv): Access {
  const configs = files.map(read);
  const name = wanted ?? configs.map((config) => config['current-context']).find(Boolean);
  if (name === undefined) {
    throw new ConfigError(
      `no cluster found: ${files.join(', ')} has no current-context. Run kubectl config use-context`,
    );
  }
  const context = named(configs, 'context', name, newContexts).value;
  const cluster = clusterOf(configs, context.cluster);
  return {
    cluster: { ...cluster, proxyUrl: cluster.proxyUrl || proxyFromEnvironment(cluster.server, env) },
    user: context.user ? userOf(configs, context.user) : { name: 'anonymous' },
    namespace: context.namespace ?? 'default',
  };
}

function clusterOf(configs: readonly Kubeconfig[], name: string): Access['cluster'] {
  const { value, entry, file } = named(configs, 'cluster', name, newClusters);
  const pluginConfig = entry.cluster?.extensions?.find((extension) => extension.name === EXEC_EXTENSION)?.extension;
  return { ...value, caFile: beside(file, value.caFile), pluginConfig };
}

function userOf(configs: readonly Kubeconfig[], name: string): Access['user'] {
  const { value, entry, file } = named(configs, 'user', name, newUsers);
  // Old kubeconfigs have their plugin under the auth provider.
  const provider = value.authProvider as { config?: { exec?: unknown } } | null | undefined;
  const exec = (value.exec ?? provider?.config?.exec) as Partial<ExecConfig> | undefined;
  const command = exec?.command?.includes('/') ? beside(file, exec.command) : exec?.command;
  if (exec && !command) throw new ConfigError(`the user "${name}" in ${file} is not usable: exec.command is missing`);
  return {
    ...value,
    certFile: beside(file, value.certFile),
    keyFile: beside(file, value.keyFile),
    tokenFile: beside(file, entry.user?.tokenFile),
    exec: command ? { ...exec, command } : undefined,
    impersonation: impersonationOf(entry.user, `the user "${name}" in ${file}`),
  };
}

function impersonationOf(user: Entry['user'], who: string): Access['user']['impersonation'] {
  const extras = Object.entries(user?.['as-user-extra'] ?? {}).map(([key, values]) => {
    // A key such as example.com/scope has characters that a header's name may not.
    const escaped = encodeURIComponent(key).replaceAll('(', '%28').replaceAll(')', '%29');
    return [`Impersonate-Extra-${escaped}`, values] as const;
  });
  const headers = [
    ['Impersonate-User', user?.as] as const,
    ['Impersonate-Uid', user?.['as-uid']] as const,
    ['Impersonate-Group', user?.['as-groups']] as const,
    ...extras,
  ].flatMap(([name, value]) => (value && value.length !== 0 ? [[name, value] as const] : []));
  // Leaving them out would act with the user's own rights, which may be greater.
  if (headers.length > 0 && !user?.as) {
    throw new ConfigError(`${who} is not usable: as-uid, as-groups and as-user-extra need "as", the user to act as`);
  }
  return Object.fromEntries(headers);
}

/** As in kubectl, the first file to define a name wins, and only an entry that is used is checked. */
function named<T>(
  configs: readonly Kubeconfig[],
  kind: Kind,
  name: string,
  parse: (entries: unknown) => T[],
): { value: T; entry: Entry; file: string } {
  const all = configs.flatMap(({ file, [`${kind}s` as const]: entries }) =>
    [entries ?? []].flat().flatMap((entry) => (entry?.name ? [{ entry, file }] : [])),
  );
  const found = all.find(({ entry }) => entry.name === name);
  if (found === undefined) {
    const files = configs.map(({ file }) => file).join(' or ');
    const known = all.map(({ entry }) => entry.name).join(', ') || 'none';
    throw new ConfigError(`there is no ${kind} "${name}" in ${files} (found: ${known})`);
  }
  try {
    return { ...found, value: parse([found.entry])[0] as T };
  } catch (error) {
    const cause = causeOf(error).replace(`${kind}s[0].`, '');
    throw new ConfigError(`the ${kind} "${name}" in ${found.file} is not usable: ${cause}`);
  }
}

function beside(file: string, path: string | undefined): string | undefined {
  return path ? resolve(dirname(file), path) : undefined;
}

function read(file: string): Kubeconfig {
  try {
    const bytes = readFileSync(file);
    // PowerShell's ">" writes UTF-16.
    const text = bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8');
    // Like kubectl, take the first document, expand `<<`, and let the last of two equal keys win.
    const [document] = loadAll(text, { json: true, schema: CORE_SCHEMA.withTags(mergeTag) });
    return { ...(Object(document) as object), file };
  } catch (error) {
    // A YAML error goes on to quote the file, which holds secrets.
    throw new ConfigError(`cannot read the kubeconfig ${file}: ${causeOf(error).split('\n')[0] ?? ''}`);
  }
}
