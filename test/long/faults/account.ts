import type { V1PolicyRule } from '@kubernetes/client-node';
import { OPERATOR_ACCOUNT } from '../../../sandbox/install.ts';
import type { Sandbox } from '../../../sandbox/sandbox.ts';
import { eventually } from '../../support/eventually.ts';

const RBAC = '/apis/rbac.authorization.k8s.io/v1';
const NAME = 'depas';

export interface Permission {
  group: string;
  /** As in a role: `deployments/scale`. */
  resource: string;
  verb: string;
}

const ruleOf = ({ group, resource, verb }: Permission) => ({
  apiGroups: [group],
  resources: [resource],
  verbs: [verb],
});

async function shippedPermissions({ api }: Sandbox) {
  const paths = [`clusterroles/depas`, `namespaces/${OPERATOR_ACCOUNT.namespace}/roles/depas-leader-election`];
  const roles = await Promise.all(paths.map((path) => api.get<{ rules: V1PolicyRule[] }>(`${RBAC}/${path}`)));
  return roles
    .flatMap(({ rules }) => rules)
    .flatMap(({ apiGroups = [], resources = [], verbs }) =>
      apiGroups.flatMap((group) => resources.flatMap((resource) => verbs.map((verb) => ({ group, resource, verb })))),
    );
}

/** A service account with the operator's shipped permissions in one namespace, so that a test can take one away. */
export async function createAccount(sandbox: Sandbox, namespace: string) {
  const { api } = sandbox;
  const shipped = await shippedPermissions(sandbox);
  const metadata = { name: NAME };
  await api.post(`/api/v1/namespaces/${namespace}/serviceaccounts`, { metadata });
  await api.post(`${RBAC}/namespaces/${namespace}/roles`, { metadata, rules: shipped.map(ruleOf) });
  await api.post(`${RBAC}/namespaces/${namespace}/rolebindings`, {
    metadata,
    roleRef: { kind: 'Role', name: NAME },
    subjects: [{ kind: 'ServiceAccount', name: NAME, namespace }],
  });

  async function takesEffect({ group, resource: path, verb }: Permission, allowed: boolean) {
    const [resource, subresource] = path.split('/');
    const user = `system:serviceaccount:${namespace}:${NAME}`;
    const review = { spec: { user, resourceAttributes: { namespace, group, resource, subresource, verb } } };
    await eventually(
      () => api.post<{ status: { allowed: boolean } }>('/apis/authorization.k8s.io/v1/subjectaccessreviews', review),
      { until: ({ status }) => status.allowed === allowed, what: `the right to ${verb} ${path} to be ${allowed}` },
    );
  }
  const grant = (permissions: Permission[]) =>
    api.patch(`${RBAC}/namespaces/${namespace}/roles/${NAME}`, { rules: permissions.map(ruleOf) });

  await takesEffect(shipped[0], true);
  return {
    namespace,
    name: NAME,
    /** Returns the function that restores it. */
    async withdraw(lost: Permission) {
      const key = (permission: Permission) => JSON.stringify(ruleOf(permission));
      await grant(shipped.filter((each) => key(each) !== key(lost)));
      await takesEffect(lost, false);
      return () => grant(shipped);
    },
  };
}
