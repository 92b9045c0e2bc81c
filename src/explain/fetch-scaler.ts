import { KIND, SCALERS, type StoredScaler } from '../api/scaler.ts';
import { InputError } from '../input-error.ts';
import { KubeClient } from '../kube/http/client.ts';
import type { Connection } from '../kube/http/connection.ts';
import { hasStatus } from '../kube/errors.ts';
import { resourcePath } from '../kube/resource.ts';
import { messageOf } from '../message-of.ts';
import { VERSION } from '../version.ts';

/** Takes `web`, or `depas/web` as kubectl prints it. */
export async function fetchScaler(connection: Connection, namespace: string, reference: string): Promise<StoredScaler> {
  const name = reference.replace(/^depas(scalers?)?(\.depas\.io)?\//i, '');
  if (!/^[a-z0-9][-.a-z0-9]{0,252}$/.test(name)) {
    throw new InputError(`${JSON.stringify(reference)} is not a ${KIND}'s name. "kubectl get depas" lists them.`);
  }
  const client = new KubeClient(connection, { requestsPerSecond: 5, burst: 5, userAgent: `depas/${VERSION}` });
  try {
    return await client.request<StoredScaler>({ path: resourcePath(SCALERS, namespace, name) });
  } catch (error) {
    if (!hasStatus(error, 404)) throw error;
    const message = messageOf(error).includes(`"${name}" not found`)
      ? `There is no ${KIND} "${name}" in the namespace "${namespace}". "kubectl get depas -A" lists them all.`
      : `The ${KIND} CRD is not installed in the cluster at ${connection.server}.`;
    throw new Error(message, { cause: error });
  } finally {
    client.close();
  }
}
