import {
  OAUTH_TOKEN_PREFIX,
  OAuthAccessToken,
  OAuthClient,
  oauthTokenName,
  randomToken,
  User,
} from '@postern/api';
import { BUILT_IN_CLIENTS } from '@postern/contracts';
import { connect } from '../client/api-client.js';
import { parseDuration } from '../client/duration.js';
import type { ClientOptions } from '../client/options.js';
import { note, print } from '../terminal/print.js';

interface TokenOptions extends ClientOptions {
  user: string;
  scope: string[];
  expiresIn: string;
}

/** The token is generated here, and the server learns only its digest. Only the token goes to stdout. */
export async function createToken(options: TokenOptions): Promise<void> {
  const expiresIn = parseDuration('--expires-in', options.expiresIn);
  const api = await connect(options);
  const user = await api.get(User, options.user);
  const client = await api.get(OAuthClient, BUILT_IN_CLIENTS.challenging);
  const token = OAUTH_TOKEN_PREFIX + randomToken();
  const { metadata } = await api.create(OAuthAccessToken, {
    metadata: { name: oauthTokenName(token) },
    clientName: BUILT_IN_CLIENTS.challenging,
    redirectURI: client.redirectURIs[0],
    userName: user.metadata.name,
    userUID: user.metadata.uid,
    scopes: options.scope,
    expiresIn,
  });
  print(token);
  note(`To revoke it: kubectl delete oauthaccesstoken ${metadata.name}`);
}
