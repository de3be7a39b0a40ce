// The console imports this file by itself, so it may import only types.

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;

export type UriFault = 'wildcard' | 'list' | 'incomplete' | 'scheme';

/** Why an address of an application can never work. Only a public client's redirect may have its own scheme. */
export function faultOfUri(uri: string, mayHaveOwnScheme: boolean): UriFault | undefined {
  if (uri.includes('*')) return 'wildcard';
  if (/[, ]\s*https?:\/\//i.test(uri)) return 'list';
  // `wiki.example.org:8443/callback` would parse, with the host as its scheme.
  if (!URL.canParse(uri) || /^[^/]*:\d+(?:\/|$)/.test(uri)) return 'incomplete';
  const { protocol } = new URL(uri);
  if (protocol === 'https:' || protocol === 'http:') return undefined;
  // RFC 8252, 7.1.
  return mayHaveOwnScheme && protocol.includes('.') ? undefined : 'scheme';
}

export function uriWarnings(uri: string): string[] {
  if (!URL.canParse(uri)) return [];
  const { protocol, hostname } = new URL(uri);
  return protocol === 'http:' && !LOOPBACK.test(hostname)
    ? [`${uri} is not https, so others on the network can read what goes there`]
    : [];
}
