import { groupOf } from '../../kube/resource.ts';

export interface TargetRef {
  readonly apiVersion?: string;
  readonly kind: string;
  readonly name: string;
}

/** Equal for all references to one object, whichever version they name. */
export function targetKey(namespace: string, { apiVersion = '', kind, name }: TargetRef): string {
  return [namespace, groupOf(apiVersion), kind, name].join('/');
}
