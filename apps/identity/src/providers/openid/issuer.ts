import type { ProviderSettings } from '@postern/api';
import * as client from 'openid-client';
import { z } from 'zod';
import { PROBE_CODE } from '../code-flow.js';
import { type Fetch, readJson } from '../http-client.js';

const CLOCK_TOLERANCE_SECONDS = 60;

const endpoint = z.url({ protocol: /^https$/, error: 'must be an https URL' });
const metadataSchema = z.object({
  issuer: z.string(),
  authorization_endpoint: endpoint,
  token_endpoint: endpoint,
  jwks_uri: endpoint,
  userinfo_endpoint: endpoint.optional(),
  token_endpoint_auth_methods_supported: z.array(z.string()).default(['client_secret_basic']),
  id_token_signing_alg_values_supported: z.array(z.string()).default(['RS256']),
  userinfo_signing_alg_values_supported: z.array(z.string()).default(['RS256']),
  authorization_response_iss_parameter_supported: z.boolean().optional(),
});

const withoutSlash = (url: string) => url.replace(/\/$/, '');

/** Reads the issuer's metadata, and returns a client that verifies every signature. */
export async function discover(
  { issuer, clientID }: ProviderSettings['openID'],
  clientSecret: string,
  fetch: Fetch,
): Promise<client.Configuration> {
  const response = await fetch(`${withoutSlash(issuer)}/.well-known/openid-configuration`);
  const metadata = await readJson(response, metadataSchema);
  // A trailing slash may differ here. Tokens must match the spelling in the metadata exactly.
  if (withoutSlash(metadata.issuer) !== withoutSlash(issuer)) {
    throw new Error(`the server calls itself ${metadata.issuer}, not ${issuer}`);
  }
  const authentication = metadata.token_endpoint_auth_methods_supported.includes('client_secret_post')
    ? client.ClientSecretPost(clientSecret)
    : client.ClientSecretBasic(clientSecret);
  const tolerance = { [client.clockTolerance]: CLOCK_TOLERANCE_SECONDS };
  const configuration = new client.Configuration(metadata, clientID, tolerance, authentication);
  // undici's types describe the same fetch as Node.js's, under other names.
  configuration[client.customFetch] = fetch;
  client.enableNonRepudiationChecks(configuration);
  return configuration;
}

export async function countSigningKeys(configuration: client.Configuration, fetch: Fetch): Promise<number> {
  const schema = z.object({ keys: z.array(z.unknown()).min(1, 'must not be empty') });
  const { keys } = await readJson(await fetch(configuration.serverMetadata().jwks_uri ?? ''), schema);
  return keys.length;
}

export async function checkClient(configuration: client.Configuration, redirectUri: string): Promise<void> {
  const parameters = { code: PROBE_CODE, redirect_uri: redirectUri };
  try {
    await client.genericGrantRequest(configuration, 'authorization_code', parameters);
  } catch (error) {
    const rejectsOnlyCode =
      error instanceof client.ResponseBodyError &&
      error.status !== 401 &&
      ['invalid_grant', 'invalid_request'].includes(error.error);
    if (!rejectsOnlyCode)
      throw new Error('the issuer did not accept clientID and clientSecret', { cause: error });
  }
}
