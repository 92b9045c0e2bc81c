import { BlockList, isIP } from 'node:net';
import { ConfigError } from '../errors.ts';

/** As in Go, these never go through a proxy that the environment names. */
const LOOPBACK = ['localhost', '127.0.0.0/8', '::1'];

/** The proxy that kubectl would take from HTTPS_PROXY, HTTP_PROXY and NO_PROXY, in upper or lower case. */
export function proxyFromEnvironment(server: string, env: NodeJS.ProcessEnv): string | undefined {
  if (!URL.canParse(server)) return undefined;
  const { protocol, hostname, port } = new URL(server);
  const [name, usualPort] = protocol === 'http:' ? ['HTTP_PROXY', '80'] : ['HTTPS_PROXY', '443'];
  const setting = (key: string): string => env[key] || env[key.toLowerCase()] || '';
  const proxy = setting(name);
  const direct = [...LOOPBACK, ...setting('NO_PROXY').toLowerCase().split(',')];
  const host = hostname.replace(/[[\]]/g, '');
  if (proxy === '' || direct.some((entry) => covers(entry.trim(), host, port || usualPort))) return undefined;
  const url = proxy.includes('://') ? proxy : `http://${proxy}`;
  if (URL.canParse(url) && /^(https?|socks5h?):/.test(url)) return url;
  // The value is not quoted: it may hold a password.
  throw new ConfigError(`${name} is not the URL of a proxy: write it as http://HOST:PORT or socks5://HOST:PORT`);
}

/** An entry is `*`, a CIDR range, or an address or a domain with an optional port. `.a.io` leaves out `a.io` itself. */
function covers(entry: string, host: string, port: string): boolean {
  if (entry === '*') return true;
  const [, withoutPort = entry, onlyPort = port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  const name = withoutPort.replace(/[[\]]/g, '').replace(/^\*\./, '.');
  if (name === '' || onlyPort !== port) return false;
  if (isIP(host) !== 0) return inRange(name, host);
  return host === name || host.endsWith(name.startsWith('.') ? name : `.${name}`);
}

function inRange(range: string, address: string): boolean {
  const [family, allBits] = isIP(address) === 6 ? (['ipv6', 128] as const) : (['ipv4', 32] as const);
  const [, network = range, bits = allBits] = /^(.*)\/(\d+)$/.exec(range) ?? [];
  if (isIP(network) !== isIP(address) || Number(bits) > allBits) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(address, family);
}
