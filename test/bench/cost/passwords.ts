import apr1 from 'apache-md5';
import { expectStatus, type Stack } from '@postern/testing';

export const SECOND_USER = { name: 'second', password: 'correct horse' };

/** Leaves two users in the HTPasswd provider, both with apr1 hashes: this one and the second user. */
export async function setApr1Password(stack: Stack, name: string, password: string): Promise<void> {
  await stack.htpasswd({});
  const htpasswd = `${SECOND_USER.name}:${apr1(SECOND_USER.password)}\n${name}:${apr1(password)}\n`;
  const path = '/api/v1/namespaces/openshift-config/secrets/htpasswd';
  expectStatus(await stack.admin.patch(path, { stringData: { htpasswd } }), 200);
}
