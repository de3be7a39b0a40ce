import {
  startGitHubStandIn,
  startTunnelForProcess,
  TEST_CLIENT,
  TestAuthority,
  use,
  FakeBrowser,
} from '@postern/testing';
import { Response } from 'undici';
import { build, conforms, logIn, probe } from '../conformance.suite.js';
import { GitHubApi } from './api.js';

const HOSTS = ['github.com', 'api.github.com', 'git.example.org'];
const authority = await TestAuthority.root('Stand-in CA');
const fullPage = (prefix) => Array.from({ length: 100 }, (_, index) => `${prefix}${index}`);
const account = {
  profile: { id: 4711, login: 'ana', name: 'Ana Ruiz', email: null },
  emails: [
    { email: 'boss@example.org', primary: true, verified: false },
    { email: 'ana@example.org', primary: true },
    { email: 'old@example.org', primary: false },
  ],
  organizations: [...fullPage('org-'), 'Example-Org'],
  teams: [...fullPage('example-org/team-'), 'example-org/night-shift'],
};
const profile = { id: '4711', preferredUsername: 'ana', name: 'Ana Ruiz', email: 'ana@example.org' };

const standIn = use(async () => startGitHubStandIn(await authority.server(...HOSTS, 'localhost'), account));
const tunnel = use(() =>
  startTunnelForProcess(Object.fromEntries(HOSTS.map((host) => [host, standIn.port]))),
);
const browser = () => new FakeBrowser([authority.cert], tunnel.url);

const github = (settings = {}, files = {}) =>
  build(
    {
      type: 'GitHub',
      github: { clientID: TEST_CLIENT.clientID, clientSecret: { name: 'github' }, ...settings },
    },
    { clientSecret: TEST_CLIENT.clientSecret, ca: authority.cert, ...files },
  );

describe.each([
  ['github.com', {}],
  ['GitHub Enterprise', { hostname: 'git.example.org', ca: { name: 'ca' } }],
])('%s', (_, settings) => {
  conforms('redirect', async () => ({ provider: await github(settings), browser, profile }));
});

it.each([
  [{ teams: ['a/b', 'Example-Org/night-shift'] }, profile],
  [{ organizations: ['example-org'] }, profile],
  [
    { teams: ['other-org/night-shift'] },
    { denied: 'check the membership: ana is in none of other-org/night-shift' },
  ],
  [{ organizations: ['example'] }, { denied: 'check the membership: ana is in none of example' }],
])('looks through every page for %j', async (restriction, expected) => {
  expect(await logIn(github(restriction), browser())).toEqual(expected);
});

it('goes around the proxy for a host in NO_PROXY', async () => {
  expect(await logIn(github({ hostname: `localhost:${standIn.port}` }), browser())).toEqual(profile);
});

it('names the step at which a wrong secret, CA or host fails', async () => {
  expect(await probe(github({}, { clientSecret: 'wrong' }))).toEqual({
    error: 'authenticate the client: GitHub did not accept the application: incorrect_client_credentials',
  });
  expect((await probe(github({}, { ca: undefined }))).error).toMatch(
    /^connect: cannot reach github.com: .*unable to verify/,
  );
  expect((await probe(github({ hostname: 'other.example.org' }))).error).toMatch(
    /^connect: .*Proxy response \(403\)/,
  );
});

describe('paging', () => {
  const BASE = 'https://git.example.org/api/v3';
  const organizations = (next) => {
    const fetch = async (url) =>
      Response.json([{ login: 'a' }], { headers: { link: `<${next(url)}>; rel="next"` } });
    return new GitHubApi(fetch, BASE, 'token').organizations();
  };

  it('stops at a page that it has seen', () => expect(organizations((url) => url)).resolves.toEqual(['a']));

  it('has an end', () => expect(organizations((url) => `${url}0`)).rejects.toThrow('more than 100 pages'));

  it('takes the token to no other server', () =>
    expect(organizations(() => 'https://git.example.org.example.net/api/v3/user/orgs')).rejects.toThrow(
      'another server',
    ));
});
