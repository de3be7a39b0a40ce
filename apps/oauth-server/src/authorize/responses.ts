import type { OAuthError } from '../oauth-error.js';
import type { TokenResponse } from '../tokens/issuing.js';
import type { ReturnAddress } from './authorization-request.js';

function withQuery({ redirectUri, state }: ReturnAddress, parameters: Record<string, string>): string {
  const url = new URL(redirectUri);
  for (const [name, value] of Object.entries({ ...parameters, ...(state && { state }) }))
    url.searchParams.set(name, value);
  return url.href;
}

export const codeLocation = (address: ReturnAddress, code: string) => withQuery(address, { code });

/** In the query for the implicit flow too, where OpenShift's clients look for it. */
export const errorLocation = (address: ReturnAddress, { code, message }: OAuthError) =>
  withQuery(address, { error: code, error_description: message });

export function tokenLocation({ redirectUri, state }: ReturnAddress, token: TokenResponse): string {
  const fields = Object.entries({ ...token, ...(state && { state }) });
  const fragment = new URLSearchParams(fields.map(([name, value]): [string, string] => [name, String(value)]));
  return `${redirectUri}#${String(fragment)}`;
}
