import { parseUrl } from '../http/parse-url.js';

const LOOPBACK = /^(?:127(?:\.\d+){3}|\[::1\])$/;
/** What URL parsing leaves alone, but some servers resolve as a step upward. */
const DISGUISED_DOT_SEGMENT = /(?:\/|%2f|%5c)(?:\.|%2e){2}(?:[/;]|%2f|%5c|%3b|$)|%25(?:2e|2f|5c)/i;

/** The URI as a browser reads it, without user and password. Nothing if it cannot be a redirect URI. */
export function normalizeRedirectUri(text: string): URL | undefined {
  const url = /[#\\\p{Cc}]/u.test(text) ? null : parseUrl(text);
  if (!url || DISGUISED_DOT_SEGMENT.test(url.pathname)) return undefined;
  url.username = url.password = '';
  return url;
}

/**
 * Where to send the answer, if the client has registered it. Redirect to the result and never to
 * the text asked for, so that what was checked is what the browser gets.
 */
export function matchRedirectUri(registered: readonly string[], asked: string): string | undefined {
  const url = normalizeRedirectUri(asked);
  return url && registered.some((base) => isWithin(url, parseUrl(base))) ? url.href : undefined;
}

function isWithin(url: URL, base: URL | null): boolean {
  if (base?.protocol !== url.protocol) return false;
  // A native application listens on whichever port is free (RFC 8252, 7.3).
  const anyLoopback = base.protocol === 'http:' && base.port === '' && LOOPBACK.test(base.hostname);
  const sameHost = anyLoopback ? LOOPBACK.test(url.hostname) : url.host === base.host;
  return sameHost && `${url.pathname}/`.startsWith(base.pathname.replace(/\/?$/, '/'));
}
