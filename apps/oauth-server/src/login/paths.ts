import { OAUTH_PATHS } from '@postern/contracts';

/** A path on this server with its query, or else the token page. */
export function localPath(then: string | null | undefined): string {
  const base = 'https://this-server.invalid';
  const url = then?.startsWith('/') ? URL.parse(then, base) : null;
  return url?.origin === base ? url.pathname + url.search : OAUTH_PATHS.tokenRequest;
}

export function loginFormPath(provider: string, query: { then: string; reason?: string }): string {
  return `${OAUTH_PATHS.login}/${encodeURIComponent(provider)}?${String(new URLSearchParams(query))}`;
}
