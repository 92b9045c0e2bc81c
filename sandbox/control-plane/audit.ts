import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import type { Workspace } from '../process/workspace.ts';
import { USERS } from './users.ts';

export interface AuditedRequest {
  readonly timeMs: number;
  readonly user: string;
  readonly verb: string;
  /** As in `pods`, `deployments.apps/scale` or `pods.metrics.k8s.io`; the path, where it names no resource. */
  readonly resource: string;
  readonly namespace?: string;
  readonly name?: string;
  readonly status?: number;
}

export type AuditFilter = Partial<Omit<AuditedRequest, 'timeMs'>> & { readonly sinceMs?: number };

interface AuditEvent {
  readonly verb: string;
  readonly requestURI: string;
  readonly requestReceivedTimestamp: string;
  readonly user: { readonly username?: string };
  readonly objectRef?: Partial<Record<'resource' | 'apiGroup' | 'subresource' | 'namespace' | 'name', string>>;
  readonly responseStatus?: { readonly code: number };
}

/** A watch is logged as it starts, and anything else as it ends, so that each request counts once. */
const POLICY = {
  apiVersion: 'audit.k8s.io/v1',
  kind: 'Policy',
  omitStages: ['RequestReceived'],
  rules: [
    { level: 'None', users: [USERS.nodes, USERS.workloads, 'system:apiserver'] },
    { level: 'Metadata', verbs: ['watch'], omitStages: ['ResponseComplete'] },
    { level: 'Metadata', omitStages: ['ResponseStarted'] },
  ],
};

function resourceOf({ objectRef, requestURI }: AuditEvent): string {
  if (objectRef?.resource === undefined) return requestURI.replace(/\?.*/, '');
  const { resource, apiGroup, subresource } = objectRef;
  return `${resource}${apiGroup ? `.${apiGroup}` : ''}${subresource ? `/${subresource}` : ''}`;
}

function parseRequest(line: string): AuditedRequest {
  const event = JSON.parse(line) as AuditEvent;
  return {
    timeMs: Date.parse(event.requestReceivedTimestamp),
    user: event.user.username ?? '',
    verb: event.verb,
    resource: resourceOf(event),
    namespace: event.objectRef?.namespace,
    name: event.objectRef?.name,
    status: event.responseStatus?.code,
  };
}

/** The requests that the API server has answered, but for those of the pretend nodes and the workload controllers. */
export class AuditLog {
  readonly apiServerFlags: readonly string[];
  readonly #file: string;
  readonly #requests: AuditedRequest[] = [];
  #bytesRead = 0;
  #reading = Promise.resolve();

  constructor(workspace: Workspace) {
    this.#file = workspace.write('audit.log', '');
    this.apiServerFlags = [
      `--audit-policy-file=${workspace.write('audit-policy.json', JSON.stringify(POLICY))}`,
      `--audit-log-path=${this.#file}`,
      '--audit-log-maxsize=1000000',
    ];
  }

  async requests({ sinceMs = 0, ...fields }: AuditFilter = {}): Promise<AuditedRequest[]> {
    await (this.#reading = this.#reading.then(() => this.#readOn()));
    const wanted = Object.entries(fields) as [keyof AuditedRequest, unknown][];
    return this.#requests.filter(
      (request) => request.timeMs >= sinceMs && wanted.every(([field, value]) => request[field] === value),
    );
  }

  /** Counts under keys such as `update deployments.apps/scale`. */
  async counts(filter: AuditFilter = {}): Promise<Record<string, number>> {
    const counts: Record<string, number> = {};
    for (const { verb, resource } of await this.requests(filter)) {
      const key = `${verb} ${resource}`;
      counts[key] = (counts[key] ?? 0) + 1;
    }
    return counts;
  }

  async #readOn(): Promise<void> {
    const added = await buffer(createReadStream(this.#file, { start: this.#bytesRead }));
    let start = 0;
    for (let end = added.indexOf('\n'); end >= 0; end = added.indexOf('\n', start)) {
      this.#requests.push(parseRequest(added.toString('utf8', start, end)));
      start = end + 1;
    }
    this.#bytesRead += start;
  }
}
