import { ignoreStatus, type Api } from '../api.ts';
import { eventually } from '../eventually.ts';

const API_SERVICES = '/apis/apiregistration.k8s.io/v1/apiservices';
const SERVICE = { namespace: 'kube-system', name: 'sandbox-loopback' };

/** Routes a group and version through the API server to a server on a loopback port. */
export async function registerApi(api: Api, group: string, version: string, port: number): Promise<void> {
  // An ExternalName, because the API server would dial a cluster IP.
  const service = { metadata: SERVICE, spec: { type: 'ExternalName', externalName: 'localhost' } };
  await api.post(`/api/v1/namespaces/${SERVICE.namespace}/services`, service).catch(ignoreStatus(409));
  await api.post(API_SERVICES, {
    metadata: { name: `${version}.${group}` },
    spec: {
      group,
      version,
      service: { ...SERVICE, port },
      insecureSkipTLSVerify: true,
      groupPriorityMinimum: 100,
      versionPriority: 100,
    },
  });
  await eventually(() => api.get(`/apis/${group}/${version}`), { what: `${group}/${version} to be served` });
}

/** Removes every version of a group. */
export async function unregisterApi(api: Api, group: string): Promise<void> {
  const { items } = await api.get<{ items: { spec: { group?: string; version: string } }[] }>(API_SERVICES);
  const versions = items.filter(({ spec }) => spec.group === group).map(({ spec }) => spec.version);
  await Promise.all(versions.map((version) => api.delete(`${API_SERVICES}/${version}.${group}`)));
  await eventually(() => api.get(`/apis/${group}`).then(() => false, ignoreStatus(404)), { what: `${group} to go` });
}
