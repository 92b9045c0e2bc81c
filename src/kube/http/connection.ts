import { createSecureContext } from 'node:tls';
import { storedCredentials } from './credentials.ts';
import { causeOf, ConfigError } from '../errors.ts';
import { findAccess, type Access } from './kubeconfig.ts';

export { ConfigError };

/** Where a cluster is, and how to authenticate to it. */
export interface Connection extends Access {
  readonly server: string;
}

/** Finds the cluster as kubectl would, but never guesses one. Throws ConfigError. */
export function loadConnection(kubeconfigPath?: string, context?: string): Connection {
  const access = findAccess(kubeconfigPath, context);
  const { server, name } = access.cluster;
  if (!/^https?:\/\//.test(server) || !URL.canParse(server)) {
    throw new ConfigError(`the server of the cluster "${name}" is "${server}": write it as https://HOST:PORT`);
  }
  try {
    createSecureContext(storedCredentials(access).tls);
  } catch (error) {
    throw new ConfigError(`cannot use the credentials of "${access.user.name}" for "${name}": ${causeOf(error)}`);
  }
  return { ...access, server };
}
