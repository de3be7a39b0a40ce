import { createHash, randomBytes } from 'node:crypto';

export const OAUTH_API = '/apis/oauth.openshift.io/v1';
export const ME = '/apis/user.openshift.io/v1/users/~';
export const CHALLENGING = 'openshift-challenging-client';

const sha256 = (text) => createHash('sha256').update(text).digest('base64url');

export const nameOf = (token) => `sha256~${sha256(token.slice('sha256~'.length))}`;

export const basic = (user, password) => ({
  authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`,
});

/** Every test user's password follows from the name. */
export const passwordOf = (user) => `${user}'s pässword`;
export const passwordsOf = (...users) => Object.fromEntries(users.map((user) => [user, passwordOf(user)]));
export const as = (user) => basic(user, passwordOf(user));

export function pkce() {
  const verifier = randomBytes(32).toString('base64url');
  return { verifier, challenge: { code_challenge: sha256(verifier), code_challenge_method: 'S256' } };
}

export const authorizePath = (parameters) =>
  `/oauth/authorize?${new URLSearchParams({ response_type: 'code', ...parameters })}`;

/** The parameters that a redirect carries in its query and its fragment. */
export function sentBack({ headers }) {
  const url = new URL(headers.location);
  return Object.fromEntries([...url.searchParams, ...new URLSearchParams(url.hash.slice(1))]);
}

/** The OAuth server of a stack, or of a replica. */
export function oauthOf(stack, url?) {
  const server = () => stack.anonymous.at(url ?? stack.oauthUrl);
  const authorize = (parameters, headers?) => server().get(authorizePath(parameters), headers);
  return {
    get: (path, headers?) => server().get(path, headers),
    authorize,
    code: async (parameters, headers) => sentBack(await authorize(parameters, headers)).code,
    exchange: (fields, headers?) =>
      server().post(
        '/oauth/token',
        new URLSearchParams({ grant_type: 'authorization_code', ...fields }),
        headers,
      ),
  };
}

/** Returns the credentials with which it redeems a code. */
export async function registerClient(stack, name, fields = {}) {
  const client = {
    secret: `${name}-secret`,
    grantMethod: 'auto',
    redirectURIs: [`https://${name}.example.org/cb`],
  };
  const { secret } = await stack.admin.create(`${OAUTH_API}/oauthclients`, {
    metadata: { name },
    ...client,
    ...fields,
  });
  return { client_id: name, client_secret: secret };
}

/** An access token or a code created through the API, for a User that exists. */
export async function craftToken(stack, plural, userName, fields = {}) {
  const token = `sha256~${randomBytes(32).toString('base64url')}`;
  const user = await stack.admin.get(`/apis/user.openshift.io/v1/users/${userName}`);
  const answer = await stack.admin.post(`${OAUTH_API}/${plural}`, {
    metadata: { name: nameOf(token) },
    clientName: CHALLENGING,
    redirectURI: `${stack.settings.oauthPublicUrl}/oauth/token/implicit`,
    scopes: ['user:full'],
    userName,
    userUID: user.body.metadata.uid,
    ...fields,
  });
  return { token, answer, path: `${OAUTH_API}/${plural}/${nameOf(token)}` };
}

export const statusWith = async (stack, token) => (await stack.as(token).get(ME)).status;

export const logLines = (stack, matches) =>
  stack.logs
    .split('\n')
    .filter((line) => line.startsWith('{') && line.endsWith('}'))
    .map((line) => JSON.parse(line))
    .filter(matches);

/** An issuer of the test's own, as an entry of `identityProviders`. */
export async function openIdProvider(stack, name, issuer) {
  const config = '/api/v1/namespaces/openshift-config';
  await stack.admin.create(`${config}/secrets`, {
    metadata: { name },
    stringData: { clientSecret: issuer.clientSecret },
  });
  await stack.admin.create(`${config}/configmaps`, { metadata: { name }, data: { 'ca.crt': issuer.ca } });
  const openID = {
    issuer: issuer.issuer,
    clientID: issuer.clientID,
    clientSecret: { name },
    ca: { name },
    extraScopes: ['profile'],
    claims: { preferredUsername: ['preferred_username'] },
  };
  return { name, type: 'OpenID', openID };
}

export const HTPASSWD = { name: 'htpasswd', type: 'HTPasswd', htpasswd: { fileData: { name: 'htpasswd' } } };

export async function configure(stack, spec) {
  const answer = await stack.admin.patch('/apis/config.openshift.io/v1/oauths/cluster', { spec });
  expect(answer).toMatchObject({ status: 200 });
}
