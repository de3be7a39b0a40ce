import { randomBytes } from 'node:crypto';
import { OAUTH_TOKEN_PREFIX, OAuthAccessToken, OAuthClient, oauthTokenName, User } from '@postern/api';
import { connect } from '../client/api-client.js';
import { parseDuration } from '../client/duration.js';
import type { ClientOptions } from '../client/options.js';
import { note, say } from '../terminal/print.js';

const CLIENT_NAME = 'openshift-challenging-client';

export interface TokenOptions extends ClientOptions {
  user: string;
  scope: string[];
  expiresIn: string;
}

/** The token is made here, and the server learns only its digest. Only the token goes to stdout. */
export async function createToken(options: TokenOptions): Promise<void> {
  const expiresIn = parseDuration('--expires-in', options.expiresIn);
  const api = await connect(options);
  const user = await api.get(User, options.user);
  const client = await api.get(OAuthClient, CLIENT_NAME);
  const token = OAUTH_TOKEN_PREFIX + randomBytes(32).toString('base64url');
  const { metadata } = await api.create(OAuthAccessToken, {
    metadata: { name: oauthTokenName(token) },
    clientName: CLIENT_NAME,
    redirectURI: client.redirectURIs[0],
    userName: user.metadata.name,
    userUID: user.metadata.uid,
    scopes: options.scope,
    expiresIn,
  });
  say(token);
  note(`To revoke it: kubectl delete oauthaccesstoken ${metadata.name}`);
}
