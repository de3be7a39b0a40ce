import type { OAuthError } from '../oauth-error.js';
import type { TokenResponse } from '../tokens/issuing.js';
import type { ReturnAddress } from './authorization-request.js';

/** Sorted, and with the tilde left alone, as scripts that cut a token out of OpenShift's answer expect. */
function encode(fields: object, state: string | undefined, parameters = new URLSearchParams()): string {
  for (const [name, value] of Object.entries({ ...fields, ...(state && { state }) }))
    parameters.set(name, value);
  parameters.sort();
  return String(parameters).replaceAll('%7E', '~');
}

function withQuery({ redirectUri, state }: ReturnAddress, fields: object): string {
  const url = new URL(redirectUri);
  url.search = encode(fields, state, new URLSearchParams(url.search));
  return url.href;
}

export const codeLocation = (address: ReturnAddress, code: string) => withQuery(address, { code });

/** In the query for the implicit flow too, where OpenShift's clients look for it. */
export const errorLocation = (address: ReturnAddress, { code, message }: OAuthError) =>
  withQuery(address, { error: code, error_description: message });

export const tokenLocation = ({ redirectUri, state }: ReturnAddress, token: TokenResponse) =>
  `${redirectUri}#${encode(token, state)}`;
