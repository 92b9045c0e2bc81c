import { dirname } from 'node:path';
import type { Child } from '../process/child.ts';
import type { Workspace } from '../process/workspace.ts';
import { LOAD_IMAGE, NETWORK } from './layout.ts';
import { cniFolder } from './requirements.ts';

/** Apart from the usual path, so that no command can reach the machine's own containerd. */
export const CONTAINERD_SOCKET = '/run/depas-containerd.sock';

const POD_NETWORK = {
  cniVersion: '0.4.0',
  name: 'pods',
  plugins: [
    {
      type: 'bridge',
      bridge: NETWORK.bridge,
      isGateway: true,
      ipam: { type: 'host-local', subnet: NETWORK.pods, routes: [{ dst: NETWORK.services }] },
    },
  ],
};

function configuration(workspace: Workspace): string {
  const unused = ['internal.v1.opt', ...['aufs', 'btrfs', 'devmapper', 'zfs'].map((name) => `snapshotter.v1.${name}`)];
  const networks = dirname(workspace.write('pods.conflist', JSON.stringify(POD_NETWORK)));
  return `
version = 2
disabled_plugins = ${JSON.stringify(unused.map((name) => `io.containerd.${name}`))}
grpc.address = "${CONTAINERD_SOCKET}"
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "${LOAD_IMAGE}"
# A lower score needs CAP_SYS_RESOURCE, which root does not always have.
restrict_oom_score_adj = true
# A profile would be loaded into the machine's kernel.
disable_apparmor = true
cni = { bin_dir = "${cniFolder() ?? ''}", conf_dir = "${networks}" }
`;
}

/** Runs containerd's client on the kubelet's images and containers. */
export async function ctr(workspace: Workspace, args: readonly string[]): Promise<string> {
  return (await workspace.run('ctr', [`--address=${CONTAINERD_SOCKET}`, '--namespace=k8s.io', ...args])).stdout;
}

export async function startContainerd(workspace: Workspace): Promise<Child> {
  const child = workspace.spawn('containerd', ['--config', workspace.write('config.toml', configuration(workspace))]);
  await child.waitFor(() => ctr(workspace, ['version']));
  return child;
}
