/** Looks at an installation of depas as its administrator, and as its service account. */
import type { V1Deployment, V1Pod } from '@kubernetes/client-node';
import { loadAll } from 'js-yaml';
import type { Sandbox, ServiceAccount } from '../../sandbox/sandbox.ts';
import { eventually } from '../support/eventually.ts';

export const CHART = 'deploy/helm/depas';
export const RESTRICTED = { 'pod-security.kubernetes.io/enforce': 'restricted' };

export interface Manifest {
  kind: string;
  metadata: { name: string; namespace?: string; labels?: Record<string, string> };
}

/** By `Kind/name`, and without the labels that only Helm adds. */
export function manifestsIn(text: string) {
  const manifests = loadAll(text).filter(Boolean) as Manifest[];
  for (const { metadata } of manifests) {
    delete metadata.labels?.['app.kubernetes.io/managed-by'];
    delete metadata.labels?.['app.kubernetes.io/version'];
  }
  return Object.fromEntries(manifests.map((each) => [`${each.kind}/${each.metadata.name}`, each]));
}

/** Waits until every replica has been admitted and is available, and returns the Deployment's pod spec. */
export async function rolledOut(sandbox: Sandbox, { namespace, name }: ServiceAccount) {
  const deployment = await eventually(
    () => sandbox.api.get<V1Deployment>(`/apis/apps/v1/namespaces/${namespace}/deployments/${name}`),
    { until: ({ spec, status }) => status?.availableReplicas === spec?.replicas, what: `${name} to be available` },
  );
  return deployment.spec!.template.spec!;
}

/** The flags in a pod's spec that come after `operator`, less the address, which is for a pod's own network. */
export function flagsOf({ containers }: NonNullable<V1Pod['spec']>) {
  return containers[0].args!.slice(1).filter((arg) => !arg.startsWith('--http-address'));
}

/** Asks the authorizer. The action is written as in `update apps/deployments/scale` or `list /pods`. */
export async function may(sandbox: Sandbox, account: ServiceAccount, action: string, namespace?: string) {
  const [verb, path, name] = action.split(' ');
  const [group, resource, subresource] = path.split('/');
  const user = `system:serviceaccount:${account.namespace}:${account.name}`;
  const { status } = await sandbox.api.post<{ status: { allowed: boolean } }>(
    '/apis/authorization.k8s.io/v1/subjectaccessreviews',
    { spec: { user, resourceAttributes: { verb, group, resource, subresource, name, namespace } } },
  );
  return status.allowed;
}

/** Waits until the admission policy is in force, and returns a function that patches pods as the account. */
export async function confinedPatcher(sandbox: Sandbox, account: ServiceAccount, podPath: string) {
  const api = sandbox.controlPlane.apiServer.connect(await sandbox.tokenFor(account));
  const patch = (path: string, body: object) =>
    api.patch(path, body).then(
      () => 'allowed',
      (error: Error) => error.message,
    );
  await eventually(() => patch(`${podPath}?dryRun=All`, { metadata: { labels: { probe: 'policy' } } }), {
    until: (answer) => answer.includes('The depas operator may not'),
    what: 'the admission policy to take effect',
  });
  return patch;
}
