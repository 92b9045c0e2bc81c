/** The rules on what may be read. They are pure, and nothing connects to a pod except through them. */
import { BlockList, isIP } from 'node:net';
import { SourceError } from '../failure.ts';
import type { PodNetwork } from '../reading.ts';

export type { PodNetwork };

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** No pod has these. IPv4 rules also hold for IPv4-mapped IPv6 addresses. */
const NOT_A_POD = new BlockList();
for (const range of [
  // Unspecified, multicast and broadcast.
  ...['0.0.0.0/8', '::/128', '224.0.0.0/4', 'ff00::/8', '255.255.255.255/32'],
  // Link-local, where most clouds serve a node's credentials, and the clouds' other addresses for that.
  ...['169.254.0.0/16', 'fe80::/10', 'fd00:ec2::/32', 'fd20:ce::254/128', '100.100.100.200/32', '168.63.129.16/32'],
  // NAT64, which leads to any IPv4 address.
  ...['64:ff9b::/96', '64:ff9b:1::/48'],
]) {
  const [network = '', bits] = range.split('/');
  NOT_A_POD.addSubnet(network, Number(bits), familyOf(network));
}

function familyOf(ip: string): 'ipv4' | 'ipv6' {
  return ip.includes(':') ? 'ipv6' : 'ipv4';
}

/** `network` is absent for a pod that the target selects and does not own. Throws if the pod may not be read. */
export function addressOf(network: PodNetwork | undefined, wanted: string | number): Address {
  if (network === undefined) throw refusal('The target does not own the pod, directly or through its workloads.');
  const { ip = '', hostNetwork, ports } = network;
  if (hostNetwork) throw refusal("Pods on the host's network are not read. Use another type of metric.");
  const tcp = ports.filter(({ protocol = 'TCP' }) => protocol === 'TCP');
  const port = tcp.find(({ name, containerPort }) => name === wanted || String(containerPort) === String(wanted));
  if (port === undefined) {
    const declared = tcp.slice(0, 8).map(({ name, containerPort }) => name ?? containerPort);
    const cure = declared.length > 0 ? `It has: ${declared.join(', ')}.` : 'Add it to the "ports" of its container.';
    throw refusal(`The pod declares no TCP port "${wanted}". ${cure}`);
  }
  // A name would be looked up, and a zone would pick one of the operator's own interfaces.
  if (isIP(ip) === 0 || ip.includes('%')) throw refusal('The pod has no IP address.');
  if (NOT_A_POD.check(ip, familyOf(ip))) throw refusal("The pod's address is link-local or otherwise reserved.");
  return { host: ip, port: port.containerPort };
}

function refusal(message: string): SourceError {
  return new SourceError('PodNotReadable', message);
}
