import { createUser, encodeUser, createAccount, fmtCreds } from '@nats-io/jwt';
import { credsAuthenticator } from 'nats';
import { authenticatorOf } from './nats-credentials.js';

const user = createUser();
const file = fmtCreds(await encodeUser('services', user, createAccount()), user);
const text = new TextDecoder().decode(file);

it.each([
  ['as written', text],
  ['with stray spaces and blank lines', text.replaceAll('\n', ' \n\n ')],
])("signs as the client's own authenticator does, from a file %s", (_, credentials) => {
  const { jwt, sig } = credsAuthenticator(file)('a nonce');
  expect(authenticatorOf(credentials)('a nonce')).toEqual({ jwt, sig });
});

it('gives nothing for a file that was cut short', () => {
  expect(authenticatorOf(text.slice(0, text.indexOf('\nSU') + 20))).toBeUndefined();
});
