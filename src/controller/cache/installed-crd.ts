/**
 * The API server drops, in silence, each field that the installed CRD does not know. So the operator compares its own
 * schema with the one that the server publishes, which any account may read.
 */
import type { Logger } from 'pino';
import { openApiSchema, type SchemaNode } from '../../api/crd.ts';
import { why, type Why } from '../../api/reasons.ts';
import { API_VERSION, KIND } from '../../api/scaler.ts';
import type { ScalerStatus } from '../../api/status.ts';
import { Abandoned, causeOf, hasStatus } from '../../kube/errors.ts';
import type { KubeClient } from '../../kube/http/client.ts';
import { VERSION } from '../../version.ts';

interface OpenApiDocument {
  readonly components?: { readonly schemas?: Readonly<Record<string, SchemaNode>> };
}

const RECHECK_MS = { current: 60_000, otherwise: 5000 };
const MAX_FIELDS_NAMED = 8;

export class InstalledCrd {
  /** While the CRD is older than this operator: what it lacks, and the command to run. */
  warning: Why | undefined;
  /** Kept only while the CRD is older. */
  private statusSchema: SchemaNode | undefined;
  private failing = false;
  private readonly ours = openApiSchema();

  constructor(
    private readonly client: Pick<KubeClient, 'request'>,
    private readonly log: Logger,
  ) {}

  /** Resolves after the first check, and goes on checking until the client is closed. Never rejects. */
  async follow(): Promise<void> {
    try {
      this.take(await this.read());
      this.failing = false;
    } catch (error) {
      if (error instanceof Abandoned) return;
      // A missing CRD is reported by the watch.
      if (!this.failing && !hasStatus(error, 404)) {
        this.log.warn(`The operator cannot check whether the CRD is up to date: ${causeOf(error)}`);
      }
      this.failing = true;
    }
    const current = this.warning === undefined && !this.failing;
    setTimeout(() => void this.follow(), current ? RECHECK_MS.current : RECHECK_MS.otherwise).unref();
  }

  /** What the API server will keep of a status. Only that can be compared with a stored one. */
  storable(status: ScalerStatus): ScalerStatus {
    return this.statusSchema === undefined ? status : (pruned(status, this.statusSchema) as ScalerStatus);
  }

  private async read(): Promise<SchemaNode> {
    const { components } = await this.client.request<OpenApiDocument>({ path: `/openapi/v3/apis/${API_VERSION}` });
    const [, schema] = Object.entries(components?.schemas ?? {}).find(([name]) => name.endsWith(`.${KIND}`)) ?? [];
    if (schema === undefined) throw new Error(`the API server publishes no schema for ${KIND}`);
    return schema;
  }

  private take(installed: SchemaNode): void {
    const missing = lacks(installed, this.ours, '');
    const warning = missing.length === 0 ? undefined : describe(missing);
    if (warning?.message !== this.warning?.message) {
      if (warning === undefined) this.log.info('The CRD is up to date.');
      else this.log.warn({ reason: warning.reason, missing }, warning.message);
    }
    this.warning = warning;
    this.statusSchema = warning === undefined ? undefined : installed.properties?.status;
  }
}

/** The fields and enum values of `ours` that `installed` does not have. */
function lacks(installed: SchemaNode | undefined, ours: SchemaNode, path: string): string[] {
  if (installed === undefined) return [path];
  if (ours.items) return lacks(installed.items, ours.items, path);
  const values = ours.enum?.filter((value) => installed.enum?.includes(value) === false) ?? [];
  return [
    ...values.map((value) => `${path}=${value}`),
    ...Object.entries(ours.properties ?? {}).flatMap(([name, child]) =>
      lacks(installed.properties?.[name], child, path === '' ? name : `${path}.${name}`),
    ),
  ];
}

function pruned(value: unknown, { items, properties }: SchemaNode): unknown {
  if (Array.isArray(value)) return items ? value.map((item) => pruned(item, items)) : value;
  if (typeof value !== 'object' || value === null || properties === undefined) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([name, child]) =>
      properties[name] ? [[name, pruned(child, properties[name])]] : [],
    ),
  );
}

function describe(missing: readonly string[]): Why {
  const more = missing.length > MAX_FIELDS_NAMED ? ` and ${missing.length - MAX_FIELDS_NAMED} more` : '';
  const fields = missing.slice(0, MAX_FIELDS_NAMED).join(', ') + more;
  const detail = `The installed CRD is older than the operator (${VERSION}), so the API server drops or refuses ${fields}.`;
  return why('OutdatedCRD', { detail });
}
