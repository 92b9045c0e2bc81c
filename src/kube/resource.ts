export interface Resource {
  /** Empty for the core group. */
  readonly group: string;
  readonly version: string;
  readonly plural: string;
}

export const NAMESPACE_NAME = /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/;

/** `apps` for `apps/v1`, and the empty core group for `v1`. */
export function groupOf(apiVersion: string): string {
  return apiVersion.slice(0, Math.max(0, apiVersion.indexOf('/')));
}

/** Escapes one segment of a path. Throws on those that a server would resolve to another path. */
export function pathSegment(text: string): string {
  if (text === '' || text === '.' || text === '..' || text.includes('/')) {
    throw new RangeError(`${JSON.stringify(text)} cannot be a name: it is empty, "." or "..", or holds a "/"`);
  }
  return encodeURIComponent(text);
}

export function groupVersionPath(group: string, version: string): string {
  return group === '' ? `/api/${pathSegment(version)}` : `/apis/${pathSegment(group)}/${pathSegment(version)}`;
}

export function resourcePath(resource: Resource, namespace?: string, name?: string, subresource?: string): string {
  let path = groupVersionPath(resource.group, resource.version);
  if (namespace !== undefined) path += `/namespaces/${pathSegment(namespace)}`;
  path += `/${pathSegment(resource.plural)}`;
  if (name !== undefined) path += `/${pathSegment(name)}`;
  if (subresource !== undefined) path += `/${pathSegment(subresource)}`;
  return path;
}

/** These APIs put the names of users' metrics where others have resources. */
const OPEN_ENDED_GROUPS = new Set(['custom.metrics.k8s.io', 'external.metrics.k8s.io']);

/** What a path addresses, without names: `pods`, `deployments.apps/scale`, `discovery`. */
export function resourceLabel(path: string): string {
  const [, root, ...rest] = path.split('/');
  const group = root === 'apis' ? (rest.shift() ?? '') : '';
  const [plural, , subresource] = rest.slice(rest[1] === 'namespaces' && rest.length > 3 ? 3 : 1);
  if (plural === undefined || root === 'openapi') return 'discovery';
  if (OPEN_ENDED_GROUPS.has(group)) return group;
  return `${plural}${group === '' ? '' : `.${group}`}${subresource === undefined ? '' : `/${subresource}`}`;
}
