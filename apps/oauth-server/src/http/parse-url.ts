/** Room for the longest name in DNS, and a port. */
const MAX_HOST_LENGTH = 300;

const AUTHORITY = /^[\p{Cc} ]*(?:[a-z][a-z\d+.-]*:)?[/\\]*([^/\\?#]*)/iu;

/** `URL.parse` for a caller's text. A long host is refused unread: an international one takes quadratic time. */
export function parseUrl(text: string, base?: string): URL | null {
  // URL parsing drops these wherever they stand.
  const authority = AUTHORITY.exec(text.replace(/[\t\n\r]/g, ''))?.[1] ?? '';
  const host = authority.slice(authority.lastIndexOf('@') + 1);
  return host.length > MAX_HOST_LENGTH ? null : URL.parse(text, base);
}
