import { expect, test } from '@jest/globals';
import { SCALERS } from '../../src/api/scaler.ts';
import { describeFailure } from '../../src/controller/api-failure.ts';
import { ApiError } from '../../src/kube/errors.ts';

const SCALE = { verbs: 'update', resource: { group: 'apps', plural: 'deployments' }, subresource: 'scale' };
const LIST = { verbs: 'list', resource: SCALERS };
const RBAC = 'User "depas" cannot update resource "deployments/scale"';

test.each([
  ['a refusal by RBAC names the permission', 403, RBAC, SCALE, /^Forbidden .*update on deployments\/scale .*"apps"/],
  ['a webhook is not blamed on RBAC', 403, 'denied', SCALE, /^FailedUpdateScale .*: denied$/],
  ['another status is not either', 500, RBAC, LIST, /^FailedUpdateScale .*list depasscalers: User/],
  ['a missing CRD says so', 404, 'not found', LIST, /^FailedUpdateScale .*CRD is not installed/],
  ['a missing target does not', 404, 'not found', SCALE, /: not found$/],
  ['a long refusal is cut', 500, 'x'.repeat(9000), SCALE, /: x{500}$/],
])('%s', (_, status, text, attempt, expected) => {
  const { reason, message } = describeFailure(new ApiError(status, '', text), attempt, 'FailedUpdateScale');
  expect(`${reason} ${message}`).toMatch(expected);
});
