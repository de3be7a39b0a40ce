/** Room for the longest name in DNS, and a port. */
const MAX_HOST_LENGTH = 300;

const AUTHORITY = /^[\p{Cc} ]*(?:[a-z][a-z\d+.-]*:)?[/\\]*([^/\\?#]*)/iu;

/** `URL.parse` for untrusted text. It rejects a long host first, because an IDN takes quadratic time to parse. */
export function parseUrl(text: string, base?: string): URL | null {
  // URL parsing drops these at any position.
  const authority = AUTHORITY.exec(text.replace(/[\t\n\r]/g, ''))?.[1] ?? '';
  const host = authority.slice(authority.lastIndexOf('@') + 1);
  return host.length > MAX_HOST_LENGTH ? null : URL.parse(text, base);
}
