import { expect, test } from '@jest/globals';
import { groupOf, resourceLabel, resourcePath } from '../../src/kube/resource.ts';

const deployments = { group: 'apps', version: 'v1', plural: 'deployments' };

test('builds paths in which a name stays a name', () => {
  expect(resourcePath({ group: '', version: 'v1', plural: 'pods' })).toBe('/api/v1/pods');
  expect(resourcePath(deployments, 'a', 'b?c#%', 'scale')).toBe(
    '/apis/apps/v1/namespaces/a/deployments/b%3Fc%23%25/scale',
  );
});

test.each(['', '.', '..', 'a/../b'])('refuses the name %p', (name) => {
  expect(() => resourcePath(deployments, 'a', name)).toThrow('cannot be a name');
});

test('the core group is empty', () => expect(['v1', 'apps/v1'].map(groupOf)).toEqual(['', 'apps']));

test.each([
  ['/api/v1/pods', 'pods'],
  ['/api/v1/namespaces/a', 'namespaces'],
  ['/api/v1/namespaces/a/events/b', 'events'],
  ['/apis/apps/v1/namespaces/a/deployments/b/scale', 'deployments.apps/scale'],
  ['/apis/external.metrics.k8s.io/v1beta1/namespaces/a/backlog', 'external.metrics.k8s.io'],
  ['/apis/apps/v1', 'discovery'],
  ['/openapi/v3/apis/apps/v1', 'discovery'],
])('labels %s as %s', (path, label) => expect(resourceLabel(path)).toBe(label));
