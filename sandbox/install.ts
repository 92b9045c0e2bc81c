import { SCALERS } from '../src/api/scaler.ts';
import { eventually } from './eventually.ts';
import type { Sandbox, ServiceAccount } from './sandbox.ts';

export const OPERATOR_ACCOUNT: ServiceAccount = { namespace: 'depas-system', name: 'depas' };
/** The operator's name in the audit log. */
export const OPERATOR_USER = `system:serviceaccount:${OPERATOR_ACCOUNT.namespace}:${OPERATOR_ACCOUNT.name}`;

export async function installCrd(sandbox: Sandbox): Promise<void> {
  const { group, version, plural } = SCALERS;
  await sandbox.kubectl(['apply', '--server-side', '-f', `crds/${plural}.${group}.yaml`]);
  await eventually(() => sandbox.api.get(`/apis/${group}/${version}/${plural}`), { what: 'the CRD to be established' });
}

/** Installs the operator's account and roles as they ship. */
export async function installRbac(sandbox: Sandbox): Promise<void> {
  await sandbox.createNamespace(OPERATOR_ACCOUNT.namespace);
  await sandbox.kubectl(['apply', '--server-side', '--force-conflicts', '-f', 'deploy/base/rbac.yaml']);
  const review = { spec: { user: OPERATOR_USER, resourceAttributes: { verb: 'list', resource: 'pods' } } };
  await eventually(
    () =>
      sandbox.api.post<{ status: { allowed: boolean } }>('/apis/authorization.k8s.io/v1/subjectaccessreviews', review),
    { until: ({ status }) => status.allowed, what: "the operator's roles to take effect" },
  );
}

export async function installDepas(sandbox: Sandbox): Promise<void> {
  await Promise.all([installCrd(sandbox), installRbac(sandbox)]);
}
