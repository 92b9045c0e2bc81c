import { groupOf } from '../../kube/resource.ts';

export interface TargetRef {
  readonly apiVersion?: string;
  readonly kind: string;
  readonly name: string;
}

/** Equal for all references to one object, whichever version they name. The HPA also takes a kind in lower case. */
export function targetKey(namespace: string, { apiVersion = '', kind, name }: TargetRef): string {
  return [namespace, groupOf(apiVersion), kind.toLowerCase(), name].join('/');
}
