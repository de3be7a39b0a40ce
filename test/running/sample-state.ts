import { createHash, randomBytes } from 'node:crypto';
import { expectStatus, type Stack } from '@postern/testing';

export const SECRET_PATH = '/api/v1/namespaces/shop/secrets/database';
export const SECRET_DATA = { password: Buffer.from('\0\n"\\ü😀').toString('base64') };
export const NOTE_PATH = '/api/v1/namespaces/shop/configmaps/note';
export const NOTE_DATA = { text: '\0\n\r\u2028"\\ü😀' };

/** Creates one of everything that a backup must keep. Returns long-lived credentials to try on a restored copy. */
export async function makeSampleState(stack: Stack) {
  await stack.htpasswd({ ana: 'ana-password' });
  const ana = await stack.login('ana', 'ana-password');
  await ana.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: 'shop' } });
  await ana.create('/api/v1/namespaces/shop/secrets', { metadata: { name: 'database' }, data: SECRET_DATA });
  await ana.create('/api/v1/namespaces/shop/configmaps', { metadata: { name: 'note' }, data: NOTE_DATA });
  const secrets = expectStatus(await ana.get('/api/v1/namespaces/shop/secrets'), 200).body.items;
  const builder = secrets.find(({ metadata }) => metadata.name.startsWith('builder-token-'));

  const revoked = await lastingToken(stack, ana);
  expectStatus(await stack.admin.delete(`${TOKENS}/${revoked.name}`), 200);
  return {
    kubeadminPassword: stack.kubeadminPassword,
    userToken: (await lastingToken(stack, ana)).token,
    revokedToken: revoked.token,
    accountToken: atob(builder.data.token),
  };
}

const TOKENS = '/apis/oauth.openshift.io/v1/oauthaccesstokens';

async function lastingToken({ admin }: Stack, user) {
  const { metadata } = (await user.get('/apis/user.openshift.io/v1/users/~')).body;
  const secret = randomBytes(32).toString('base64url');
  const name = `sha256~${createHash('sha256').update(secret).digest('base64url')}`;
  await admin.create(TOKENS, {
    metadata: { name },
    clientName: 'openshift-challenging-client',
    redirectURI: 'https://localhost/oauth/token/implicit',
    expiresIn: 0,
    scopes: ['user:full'],
    userName: metadata.name,
    userUID: metadata.uid,
  });
  return { name, token: `sha256~${secret}` };
}
