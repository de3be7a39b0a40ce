import { createHash, randomBytes } from 'node:crypto';
import { hash } from '@node-rs/bcrypt';
import { z } from 'zod';
import { Client } from './client.js';
import { expectStatus } from './https.js';

const USERS = '/apis/user.openshift.io/v1/users';
const withUid = z.object({ metadata: z.object({ uid: z.string() }) });

/** Makes an HTPasswd provider named `htpasswd`, with these users and passwords, the only provider. */
export async function setUpHtpasswd(admin: Client, passwords: Record<string, string>): Promise<void> {
  const lines = Object.entries(passwords).map(
    async ([user, password]) => `${user}:${await hash(password, 4)}\n`,
  );
  const htpasswd = Buffer.from((await Promise.all(lines)).join('')).toString('base64');
  const secret = { apiVersion: 'v1', kind: 'Secret', data: { htpasswd } };
  await upsert(admin, '/api/v1/namespaces/openshift-config/secrets', 'htpasswd', secret);
  const provider = { name: 'htpasswd', type: 'HTPasswd', htpasswd: { fileData: { name: 'htpasswd' } } };
  const oauth = {
    apiVersion: 'config.openshift.io/v1',
    kind: 'OAuth',
    spec: { identityProviders: [provider] },
  };
  await upsert(admin, '/apis/config.openshift.io/v1/oauths', 'cluster', oauth);
}

/** A client with a new token that is created without a login. The User is created if it is missing. */
export async function userWithToken(admin: Client, name: string, scopes = ['user:full']): Promise<Client> {
  const user = await upsert(admin, USERS, name, { apiVersion: 'user.openshift.io/v1', kind: 'User' });
  const secret = randomBytes(32).toString('base64url');
  await admin.create('/apis/oauth.openshift.io/v1/oauthaccesstokens', {
    apiVersion: 'oauth.openshift.io/v1',
    kind: 'OAuthAccessToken',
    metadata: { name: `sha256~${createHash('sha256').update(secret).digest('base64url')}` },
    clientName: 'openshift-challenging-client',
    redirectURI: 'https://localhost/oauth/token/implicit',
    expiresIn: 86_400,
    scopes,
    userName: name,
    userUID: withUid.parse(user).metadata.uid,
  });
  return new Client(admin.endpoint, { token: `sha256~${secret}` });
}

async function upsert(admin: Client, collection: string, name: string, fields: object): Promise<unknown> {
  const created = expectStatus(await admin.post(collection, { ...fields, metadata: { name } }), 201, 409);
  if (created.status === 201) return created.body;
  return expectStatus(await admin.patch(`${collection}/${encodeURIComponent(name)}`, fields), 200).body;
}
