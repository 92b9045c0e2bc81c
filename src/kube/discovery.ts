import type { V1APIGroup, V1APIResourceList } from '@kubernetes/client-node';
import type { KubeClient } from './http/client.ts';
import { hasStatus } from './errors.ts';
import { groupOf, groupVersionPath, pathSegment, type Resource } from './resource.ts';

export type DiscoveredResource = Resource & { readonly namespaced: boolean; readonly scalable: boolean };

/** Empty for a 404. */
type Document = Partial<V1APIGroup & V1APIResourceList>;

interface Entry {
  readonly group: string;
  readonly document: Promise<Document>;
  /** Infinity while the request is in flight. */
  settledAtMs: number;
}

const HIT_MS = 10 * 60_000;
/** A CRD or metrics adapter may be installed at any time, so a miss or a failure is believed only briefly. */
const MISS_MS = 3000;

const API_VERSION = /^(?:(?:[a-z0-9][a-z0-9.-]*)?\/)?[a-z0-9][a-z0-9-]*$/;

/** What the cluster serves. Undefined means that it does not; a failure to find out is thrown. */
export class Discovery {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly client: Pick<KubeClient, 'request'>) {}

  /** The server's preferred version if it is understood, or else the first understood one that it serves. */
  async preferredVersion(group: string, understood: readonly string[]): Promise<string | undefined> {
    return this.find(group, `/apis/${pathSegment(group)}`, ({ preferredVersion, versions }) => {
      const served = versions?.map(({ version }) => version) ?? [];
      return (
        understood.find((version) => version === preferredVersion?.version) ??
        understood.find((version) => served.includes(version))
      );
    });
  }

  async resolve(apiVersion: string, kind: string, { anyCase = false } = {}): Promise<DiscoveredResource | undefined> {
    if (!API_VERSION.test(apiVersion)) return undefined;
    const group = groupOf(apiVersion);
    const version = apiVersion.slice(apiVersion.indexOf('/') + 1);
    return this.find(group, groupVersionPath(group, version), ({ resources }) => {
      const isKind = (other: string): boolean =>
        anyCase ? other.toLowerCase() === kind.toLowerCase() : other === kind;
      const found = resources?.find((resource) => isKind(resource.kind) && !resource.name.includes('/'));
      if (found === undefined) return undefined;
      const scalable = resources?.some(({ name }) => name === `${found.name}/scale`) ?? false;
      return { group, version, plural: found.name, namespaced: found.namespaced, scalable };
    });
  }

  /** For when a request has shown an answer to be out of date. */
  forget(group: string): void {
    for (const [path, entry] of this.entries) if (entry.group === group) this.entries.delete(path);
  }

  private async find<T>(
    group: string,
    path: string,
    pick: (document: Document) => T | undefined,
  ): Promise<T | undefined> {
    const known = await this.document(group, path, HIT_MS).then(pick, () => undefined);
    return known ?? pick(await this.document(group, path, MISS_MS));
  }

  private document(group: string, path: string, maxAgeMs: number): Promise<Document> {
    const nowMs = performance.now();
    const cached = this.entries.get(path);
    if (cached !== undefined && nowMs - cached.settledAtMs < maxAgeMs) return cached.document;
    for (const [old, { settledAtMs }] of this.entries) if (nowMs - settledAtMs > HIT_MS) this.entries.delete(old);
    const document = this.client
      .request<Document>({ path })
      .catch((error: unknown) => {
        if (hasStatus(error, 404)) return {};
        throw error;
      })
      .finally(() => (entry.settledAtMs = performance.now()));
    const entry: Entry = { group, document, settledAtMs: Infinity };
    this.entries.set(path, entry);
    return document;
  }
}
