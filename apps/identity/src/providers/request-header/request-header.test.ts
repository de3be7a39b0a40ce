import { TestAuthority } from '@postern/testing';
import { build, conforms, outcomeOf } from '../conformance.suite.js';

const root = await TestAuthority.root('Proxy CA');
const intermediate = await root.intermediate('Intermediate');
const namesake = await TestAuthority.root('Proxy CA');
const proxy = await root.client('proxy');

const settings = {
  loginURL: 'https://proxy.example.org/oauth/authorize?${query}',
  ca: { name: 'proxy-ca' },
  clientCommonNames: ['proxy'],
  headers: ['X-Remote-Id', 'X-Remote-User'],
  preferredUsernameHeaders: ['X-Remote-Login'],
  nameHeaders: ['X-Remote-Name'],
  emailHeaders: ['constructor'],
};
const headers = {
  'x-remote-id': '',
  'x-remote-user': '7',
  'x-remote-login': 'zoe',
  'x-remote-name': Buffer.from('Zoë').toString('latin1'),
};
const profile = { id: '7', preferredUsername: 'zoe', name: 'Zoë' };

const requestHeader = (changes = {}) =>
  build({ type: 'RequestHeader', requestHeader: { ...settings, ...changes } }, { ca: root.cert });

const authenticate = (chain, request = {}, changes = {}) =>
  outcomeOf(async (steps) =>
    (await requestHeader(changes)).authenticate(
      { headers, certificates: chain.map(({ cert }) => cert), ...request },
      steps,
    ),
  );

conforms('header', async () => ({
  provider: await requestHeader(),
  request: { headers, certificates: [proxy.cert] },
  profile,
}));

it('follows a chain through an intermediate', async () => {
  expect(await authenticate([await intermediate.client('proxy'), intermediate])).toEqual(profile);
});

it.each([
  ['from another CA of the same name', async () => [await namesake.client('proxy'), namesake]],
  [
    'followed by the real proxy’s, which is public',
    async () => [await namesake.client('proxy'), proxy, root],
  ],
  ['signed by a certificate that is no CA', async () => [await proxy.client('proxy'), proxy]],
  ['without its intermediate', async () => [await intermediate.client('proxy')]],
  ['that has expired', async () => [await root.client('proxy', -60_000)]],
  ['for servers', async () => [await root.server('proxy')]],
])('ignores the headers with a certificate %s', async (_, chain) => {
  expect(await authenticate(await chain())).toEqual({
    denied: "verify the proxy's certificate: it is not a current client certificate of the configured CA",
  });
});

it('checks the certificate against clientCommonNames, if there are any', async () => {
  const other = await root.client('other');
  expect(await authenticate([other])).toEqual({
    denied: `verify the proxy's certificate: its common name "other" is not in clientCommonNames`,
  });
  expect(await authenticate([other], {}, { clientCommonNames: [] })).toEqual(profile);
});

it('denies a header that is set twice', async () => {
  expect(await authenticate([proxy], { headers: { 'x-remote-user': ['admin', '7'] } })).toEqual({
    denied: 'read the headers: X-Remote-User is set more than once',
  });
});
