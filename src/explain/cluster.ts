/** What the plugin reads from a cluster, and the one field that it writes. */
import { parseSpec } from '../api/parse-spec.ts';
import { KIND, SCALERS, type StoredScaler } from '../api/scaler.ts';
import type { ScalerSpec } from '../api/spec.ts';
import { builtInKind } from '../controller/cache/workloads.ts';
import { InputError } from '../input-error.ts';
import { Discovery } from '../kube/discovery.ts';
import { hasStatus } from '../kube/errors.ts';
import { KubeClient } from '../kube/http/client.ts';
import type { Connection } from '../kube/http/connection.ts';
import { resourcePath } from '../kube/resource.ts';
import { readScale } from '../kube/scale.ts';
import { listPages } from '../kube/watch/list-pages.ts';
import { messageOf } from '../message-of.ts';
import { VERSION } from '../version.ts';
import type { LiveTarget } from './freshness.ts';

const REFERENCE = /^(?:([a-z][a-z0-9]*)(?:\.[-.a-z0-9]+)?\/)?([a-z0-9][-.a-z0-9]{0,252})$/i;

export class Cluster {
  private readonly client: KubeClient;

  constructor(private readonly connection: Connection) {
    this.client = new KubeClient(connection, { requestsPerSecond: 50, burst: 50, userAgent: `depas/${VERSION}` });
  }

  /** With no namespace, those of all namespaces. */
  async list(namespace: string | undefined, signal = new AbortController().signal): Promise<StoredScaler[]> {
    const scalers: StoredScaler[] = [];
    const request = { path: resourcePath(SCALERS, namespace), query: {}, signal };
    await listPages(this.client, request, (raw) => scalers.push(raw as StoredScaler)).catch((error: unknown) =>
      this.rethrow(error),
    );
    return scalers;
  }

  /** Takes `web`, `depas/web` as kubectl prints it, or a target such as `deploy/web`. */
  async find(namespace: string, reference: string): Promise<StoredScaler> {
    const [, kind = 'depas', name] = REFERENCE.exec(reference) ?? [];
    if (name === undefined) {
      throw new InputError(
        `${JSON.stringify(reference)} is not a ${KIND}'s name, nor a target such as deploy/web. "kubectl get depas" lists them.`,
      );
    }
    const byName = /^depas(scalers?)?$/i.test(kind);
    const found = byName
      ? await this.get(namespace, name)
      : (await this.list(namespace)).filter((scaler) => aimsAt(scaler, kind, name));
    if (found.length > 1) {
      const names = found.map(({ metadata }) => metadata.name).join(', ');
      throw new InputError(`Several ${KIND}s have the target ${reference}. Name one of them: ${names}.`);
    }
    if (found[0]) return found[0];
    const what = byName ? `"${name}"` : `for ${reference}`;
    // `explain` itself prints names as NAMESPACE/NAME.
    const hint = byName || builtInKind(kind) ? '' : ` If ${kind} is a namespace, write "${name} -n ${kind}".`;
    throw new Error(
      `There is no ${KIND} ${what} in the namespace "${namespace}". "kubectl get depas -A" lists them all.${hint}`,
    );
  }

  async liveTarget(scaler: StoredScaler): Promise<LiveTarget | undefined> {
    const ref = specOf(scaler)?.scaleTargetRef;
    if (ref === undefined) return undefined;
    try {
      const resource = await new Discovery(this.client).resolve(ref.apiVersion, ref.kind);
      if (!resource?.scalable) return { kind: 'unreadable', cause: 'the cluster has no such kind with /scale' };
      return { kind: 'found', ...(await readScale(this.client, resource, scaler.metadata.namespace, ref.name)) };
    } catch (error) {
      return hasStatus(error, 404) ? { kind: 'missing' } : { kind: 'unreadable', cause: messageOf(error) };
    }
  }

  /** False if there was nothing to change. */
  async setPaused(scaler: StoredScaler, paused: boolean): Promise<boolean> {
    if (specOf(scaler)?.paused === paused) return false;
    const { namespace, name } = scaler.metadata;
    await this.client.request({
      method: 'PATCH',
      path: resourcePath(SCALERS, namespace, name),
      body: { spec: { paused } },
    });
    return true;
  }

  close(): void {
    this.client.close();
  }

  private async get(namespace: string, name: string): Promise<StoredScaler[]> {
    try {
      return [await this.client.request<StoredScaler>({ path: resourcePath(SCALERS, namespace, name) })];
    } catch (error) {
      return hasStatus(error, 404) && messageOf(error).includes(`"${name}" not found`) ? [] : this.rethrow(error);
    }
  }

  private rethrow(error: unknown): never {
    if (!hasStatus(error, 404)) throw error;
    throw new Error(`The ${KIND} CRD is not installed in the cluster at ${this.connection.server}.`, { cause: error });
  }
}

function specOf({ spec }: StoredScaler): ScalerSpec | undefined {
  const parsed = parseSpec(spec, 'ignore');
  return parsed.kind === 'valid' ? parsed.spec : undefined;
}

function aimsAt(scaler: StoredScaler, kind: string, name: string): boolean {
  const ref = specOf(scaler)?.scaleTargetRef;
  const singular = (text: string): string => (builtInKind(text) ?? text).toLowerCase().replace(/s$/, '');
  return ref?.name === name && singular(ref.kind) === singular(kind);
}
