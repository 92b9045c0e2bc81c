/** Pure functions only: nothing here makes a connection. */
import { expect, test } from '@jest/globals';
import { addressOf } from '../../src/metrics/scrape/address.ts';

const PORTS = [
  { name: 'dns', containerPort: 53, protocol: 'UDP' },
  { name: 'metrics', containerPort: 9090, protocol: 'TCP' },
  { containerPort: 8080 },
];
const pod = (fields = {}) => ({ ip: '10.1.2.3', hostNetwork: false, ports: PORTS, ...fields });

test.each([
  ['metrics', 9090],
  [9090, 9090],
  ['9090', 9090],
  [8080, 8080],
])('the declared port %j is %d', (wanted, port) => {
  expect(addressOf(pod(), wanted)).toEqual({ host: '10.1.2.3', port });
});

test.each([22, 0, -1, 53, 'dns', 'Metrics', '', 'undefined', '9090/x'])('the port %j is refused', (wanted) => {
  expect(() => addressOf(pod(), wanted)).toThrow(`declares no TCP port "${wanted}". It has: metrics, 8080.`);
});

test.each(['10.0.0.1', '100.64.0.9', '192.168.1.1', '240.0.0.5', '127.1.0.1', 'fd00:10::5', '2001:db8::1'])(
  'a pod may have the address %s',
  (ip) => expect(addressOf(pod({ ip }), 8080).host).toBe(ip),
);

test.each([
  ...['169.254.169.254', '169.254.0.1', '::ffff:169.254.169.254', '::ffff:a9fe:a9fe', 'fe80::1', 'FEBF::1'],
  ...['fd00:ec2::254', 'fd20:ce::254', '100.100.100.200', '168.63.129.16'],
  ...['64:ff9b::169.254.0.1', '64:ff9b::a9fe:1', '64:ff9b:1::a9fe:1'],
  ...['0.0.0.0', '0.1.2.3', '::', '0:0:0:0:0:0:0:0', '224.0.0.1', 'ff02::1', '255.255.255.255'],
])('the reserved address %s is refused', (ip) => {
  expect(() => addressOf(pod({ ip }), 8080)).toThrow('link-local or otherwise reserved');
});

test.each([undefined, '', 'localhost', 'web.shop.svc', '010.1.2.3', '0x0a010203', '10.1.2.3:80', 'fd00::1%eth0'])(
  '%j is no address',
  (ip) => expect(() => addressOf(pod({ ip }), 8080)).toThrow('no IP address'),
);

test("a pod on the host's network, one with no ports and one that the target does not own are refused", () => {
  expect(() => addressOf(pod({ hostNetwork: true }), 8080)).toThrow("host's network");
  expect(() => addressOf(pod({ ports: [] }), 8080)).toThrow('Add it to the "ports"');
  expect(() => addressOf(undefined, 8080)).toThrow('does not own');
});
