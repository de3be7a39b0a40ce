import { BlockList, isIP, isIPv6 } from 'node:net';

const familyOf = (address: string) => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** Finds a client's address as Fastify does for HTTP: the last one that is not a trusted proxy's. */
export function clientAddresses(trustedProxies: readonly string[] = []) {
  const proxies = new BlockList();
  for (const range of trustedProxies) {
    const [address = '', prefix] = range.split('/');
    if (prefix) proxies.addSubnet(address, Number(prefix), familyOf(address));
    else proxies.addAddress(address, familyOf(address));
  }
  return (peer: string, forwardedFor: string): string => {
    const hops = forwardedFor.split(',').map((hop) => hop.trim());
    let address = peer;
    while (proxies.check(address, familyOf(address)) && isIP(hops.at(-1) ?? ''))
      address = hops.pop() ?? address;
    return address;
  };
}
