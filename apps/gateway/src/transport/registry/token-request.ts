/** Reads a request of Distribution's token protocol. */
import { badRequest } from '@postern/api';
import type { RegistryAccess } from '@postern/contracts';
import { unauthorized } from '../../authentication/credentials.js';

/** With more, the token would outgrow the header in which it travels. */
const MAX_SCOPES = 16;
const MAX_NAME_LENGTH = 255;
/** A name, with room for its type and actions. */
const MAX_SCOPE_LENGTH = 320;

export interface RegistryTokenRequest {
  /** An API token, given as the password. The user name is ignored. */
  token?: string;
  service: string;
  wanted: RegistryAccess[];
}

/** A GET, with Basic credentials or none. */
export function fromQuery(query: URLSearchParams, authorization: string | undefined): RegistryTokenRequest {
  return { token: passwordIn(authorization), ...parametersOf(query) };
}

/** A POST, which containerd tries first. */
export function fromForm(form: URLSearchParams): RegistryTokenRequest {
  if (form.get('grant_type') !== 'password')
    throw badRequest('grant_type must be "password": there are no refresh tokens');
  return { token: form.get('password')?.trim() ?? '', ...parametersOf(form) };
}

function passwordIn(authorization: string | undefined): string | undefined {
  if (!authorization) return undefined;
  const [, encoded = ''] = /^basic +(\S+)$/i.exec(authorization) ?? [];
  const pair = Buffer.from(encoded, 'base64').toString();
  if (!pair.includes(':')) throw unauthorized();
  // No token holds a colon, but a user name may: `oc whoami` gives system:serviceaccount:shop:builder.
  return pair.slice(pair.lastIndexOf(':') + 1).trim();
}

function parametersOf(parameters: URLSearchParams): Omit<RegistryTokenRequest, 'token'> {
  const service = parameters.get('service');
  if (!service || service.length > MAX_NAME_LENGTH)
    throw badRequest(`service must name the registry, in 1 to ${MAX_NAME_LENGTH} characters`);
  const scopes = new Set(parameters.getAll('scope').flatMap((scope) => scope.split(' ').filter(Boolean)));
  if (scopes.size > MAX_SCOPES) throw badRequest(`one token can have at most ${MAX_SCOPES} scopes`);
  return { service, wanted: [...scopes].map(parseScope) };
}

/** The name may hold colons of its own. */
function parseScope(scope: string): RegistryAccess {
  const [type = '', ...middle] = scope.split(':');
  const actions = middle.pop()?.split(',') ?? [];
  const name = middle.join(':');
  if (!type || !name || name.length > MAX_NAME_LENGTH || scope.length > MAX_SCOPE_LENGTH)
    throw badRequest(
      `a scope must be <type>:<name>:<actions>, with a name of 1 to ${MAX_NAME_LENGTH} characters`,
    );
  return { type, name, actions };
}
