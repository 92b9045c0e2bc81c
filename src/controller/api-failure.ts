import { SCALERS } from '../api/scaler.ts';
import { hasStatus } from '../kube/errors.ts';
import type { Resource } from '../kube/resource.ts';
import { messageOf } from '../message-of.ts';
import type { Reason, Why } from '../api/reasons.ts';

interface Attempt {
  readonly verbs: string;
  readonly resource: Resource;
  readonly subresource?: string;
}

/** Puts a failed request into words, with the cure where we know one. `reason` serves unless RBAC refused it. */
export function describeFailure(error: unknown, { verbs, resource, subresource }: Attempt, reason: Reason): Why {
  const what = subresource === undefined ? resource.plural : `${resource.plural}/${subresource}`;
  if (hasStatus(error, 403) && /cannot \w+ resource/.test(messageOf(error))) {
    return {
      reason: 'Forbidden',
      message: `The operator lacks a permission. Grant its service account ${verbs} on ${what} in the API group "${resource.group}".`,
    };
  }
  if (hasStatus(error, 404) && resource.group === SCALERS.group) {
    return { reason, message: 'The DepasScaler CRD is not installed. Run "kubectl apply -f crds".' };
  }
  return { reason, message: `The operator could not ${verbs} ${what}: ${messageOf(error).slice(0, 500)}` };
}
