/** What the kustomize base and the chart share. Neither tool reads outside its own folder, so each gets a copy. */
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { dump, load, loadAll } from 'js-yaml';
import { format, resolveConfig } from 'prettier';
import manifest from '../../package.json' with { type: 'json' };
import { valuesSchema } from './chart-values.ts';
import { crdFiles } from './crd.ts';
import { dashboard } from './dashboard.ts';

const CHART = 'deploy/helm/depas';
const ALERTS = 'deploy/monitoring/alerts.yaml';

interface Manifest {
  readonly kind: string;
  readonly metadata: { readonly name: string };
  readonly rules?: unknown;
  readonly spec?: object;
}

const read = (path: string): unknown => load(readFileSync(path, 'utf8'));

function yaml(source: string, content: unknown): string {
  return `# Generated from ${source} by "npm run generate".\n${dump(content, { lineWidth: -1 })}`;
}

function fromBase(file: string, kind: string, name?: string): Manifest {
  const manifests = loadAll(readFileSync(`deploy/base/${file}`, 'utf8')) as Manifest[];
  const found = manifests.find((each) => each.kind === kind && each.metadata.name === (name ?? each.metadata.name));
  if (found === undefined) throw new Error(`deploy/base/${file} has no ${kind} ${name ?? ''}`);
  return found;
}

function rights(): object {
  const { spec = {} } = fromBase('admission-policy.yaml', 'ValidatingAdmissionPolicy');
  return {
    operatorRules: fromBase('rbac.yaml', 'ClusterRole').rules,
    leaseRules: fromBase('rbac.yaml', 'Role').rules,
    userRules: {
      view: fromBase('user-roles.yaml', 'ClusterRole', 'depas-view').rules,
      edit: fromBase('user-roles.yaml', 'ClusterRole', 'depas-edit').rules,
    },
    // The chart writes the conditions itself, since they name the release's service account.
    policy: Object.fromEntries(Object.entries(spec).filter(([field]) => field !== 'matchConditions')),
  };
}

function chart(): object {
  const { name, description, version } = manifest;
  return { apiVersion: 'v2', name, description, version, appVersion: version, kubeVersion: '>=1.30.0-0' };
}

function imageAndResources(): object {
  const { image, resources } = read(`${CHART}/values.yaml`) as { image: { repository: string }; resources: object };
  const container = { name: 'operator', image: `${image.repository}:${manifest.version}`, resources };
  return {
    apiVersion: 'apps/v1',
    kind: 'Deployment',
    metadata: { name: 'depas', namespace: 'depas-system' },
    spec: { template: { spec: { containers: [container] } } },
  };
}

function prometheusRule(): object {
  const kind = { apiVersion: 'monitoring.coreos.com/v1', kind: 'PrometheusRule' };
  return { ...kind, metadata: { name: 'depas' }, spec: read(ALERTS) };
}

export async function deployFiles(): Promise<Record<string, string>> {
  const files: Record<string, string> = {
    'deploy/base/image-and-resources.yaml': yaml(`${CHART}/values.yaml`, imageAndResources()),
    'deploy/monitoring/prometheus-rule.yaml': yaml(ALERTS, prometheusRule()),
    'deploy/monitoring/dashboard.json': JSON.stringify(dashboard()),
    [`${CHART}/Chart.yaml`]: yaml('package.json', chart()),
    [`${CHART}/values.schema.json`]: JSON.stringify(valuesSchema()),
    [`${CHART}/files/base.yaml`]: yaml('deploy/base', rights()),
    [`${CHART}/files/alerts.yaml`]: yaml(ALERTS, read(ALERTS)),
    [`${CHART}/files/dashboard.json`]: JSON.stringify(dashboard()),
  };
  for (const [filepath, text] of Object.entries(files)) {
    files[filepath] = await format(text, { ...(await resolveConfig(filepath)), filepath });
  }
  for (const [path, text] of Object.entries(crdFiles())) files[`${CHART}/crds/${basename(path)}`] = text;
  return files;
}
