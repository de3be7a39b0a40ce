import { expectStatus } from '@postern/testing';
import { configure, HTPASSWD, OAUTH_API } from './requests.js';

export const USER_API = '/apis/user.openshift.io/v1';

export const remove = async (stack, path) => expectStatus(await stack.admin.delete(path), 200);
export const patch = async (stack, path, fields) => expectStatus(await stack.admin.patch(path, fields), 200);

export const consent = {
  path: (user, client) => `${OAUTH_API}/oauthclientauthorizations/${user}:${client}`,
  async give(stack, userName, clientName, scopes) {
    const userUID = (await stack.admin.get(`${USER_API}/users/${userName}`)).body.metadata.uid;
    await stack.admin.create(`${OAUTH_API}/oauthclientauthorizations`, {
      userName,
      userUID,
      clientName,
      scopes,
    });
  },
};

/** Ways to revoke an htpasswd user's login, each with the way to restore it. */
export function loginRevocations(stack, name) {
  const identity = `htpasswd:${name}`;
  const map = () =>
    stack.admin.create(`${USER_API}/useridentitymappings`, { identity: { name: identity }, user: { name } });
  const setIdentities = (identities) => patch(stack, `${USER_API}/users/${name}`, { identities });
  const setProviders = (...identityProviders) => configure(stack, { identityProviders });
  return [
    {
      what: 'the identity is unmapped',
      revoke: () => remove(stack, `${USER_API}/useridentitymappings/${identity}`),
      restore: map,
    },
    {
      what: 'the identity is taken off the User',
      revoke: () => setIdentities([]),
      restore: () => setIdentities([identity]),
    },
    {
      what: 'the identity is deleted',
      revoke: () => remove(stack, `${USER_API}/identities/${identity}`),
      restore: () =>
        stack.admin
          .create(`${USER_API}/identities`, { providerName: 'htpasswd', providerUserName: name })
          .then(map),
    },
    {
      what: 'the user is deleted',
      revoke: () => remove(stack, `${USER_API}/users/${name}`),
      restore: () => stack.admin.create(`${USER_API}/users`, { metadata: { name } }).then(map),
    },
    { what: 'the provider is removed', revoke: () => setProviders(), restore: () => setProviders(HTPASSWD) },
  ];
}

/** Posts the login form, and returns the headers of a browser that has its cookies. */
export async function formLogin(server, username, password, headers = {}) {
  const cookie = ['__Host-postern-csrf=x', headers.cookie].filter(Boolean).join('; ');
  const form = new URLSearchParams({ csrf: 'x', username, password });
  const answer = await server.post('/login/htpasswd', form, { ...headers, cookie });
  const cookies = answer.headers['set-cookie'].map((line) => line.split(';')[0]);
  return { ...headers, cookie: cookies.join('; ') };
}
