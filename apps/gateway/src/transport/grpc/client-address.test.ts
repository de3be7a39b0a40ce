import { clientAddresses } from './client-address.js';

it.each([
  ['an untrusted peer', '192.0.2.1', '198.51.100.1', '192.0.2.1'],
  ['a proxy', '10.0.0.1', '203.0.113.9, 198.51.100.1', '198.51.100.1'],
  ['two proxies', '::ffff:10.0.0.1', '198.51.100.1, 2001:db8::1', '198.51.100.1'],
  ['a proxy that names nobody', '10.0.0.1', '', '10.0.0.1'],
])('finds the client behind %s', (_, peer, forwardedFor, client) => {
  expect(clientAddresses(['10.0.0.0/8', '2001:db8::1'])(peer, forwardedFor)).toBe(client);
});
