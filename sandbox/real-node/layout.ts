/** The release whose kubelet the node runs. */
export const RELEASE = '1.34';

/** These addresses exist only in the node's network namespace. */
export const NETWORK = {
  bridge: 'pods0',
  pods: '10.88.0.0/16',
  node: '10.88.0.1',
  services: '10.96.0.0/16',
  api: '10.96.0.1',
} as const;

/** The kubelet and containerd write to fixed paths in these, so the node gets empty ones of its own, in memory. */
export const PRIVATE_FOLDERS = ['/run', '/var/lib', '/var/log'];

/** Debian's, and the plugins' own. */
export const CNI_FOLDERS = ['/usr/lib/cni', '/opt/cni/bin'];

/** Built from `load.c`. */
export const LOAD_IMAGE = 'localhost/load:1';
export const OPERATOR_REPOSITORY = 'localhost/depas';
