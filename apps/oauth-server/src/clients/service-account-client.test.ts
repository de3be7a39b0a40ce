import { accountClient } from './service-account-client.js';

const URI = 'serviceaccounts.openshift.io/oauth-redirecturi';
const REFERENCE = 'serviceaccounts.openshift.io/oauth-redirectreference';
const CHALLENGES = 'serviceaccounts.openshift.io/oauth-want-challenges';

const reference = (fields = {}) =>
  JSON.stringify({
    kind: 'OAuthRedirectReference',
    apiVersion: 'v1',
    reference: { kind: 'Route', name: 'jenkins', ...fields },
  });

const ROUTES = {
  jenkins: { spec: { tls: {} }, status: { ingress: [{ host: 'example.com' }] } },
  deep: { spec: { path: '/x'.repeat(1_025) }, status: { ingress: [{ host: 'example.com' }] } },
  plain: {
    spec: { path: '/app' },
    status: { ingress: [{ host: 'b.example.com' }, { host: 'a.example.com' }] },
  },
};

const clientWith = (annotations) =>
  accountClient({ metadata: { name: 'ci', namespace: 'shop', annotations } }, (name) => ROUTES[name]);

describe('a service account as a client', () => {
  it.each([
    [
      'static URIs',
      { [`${URI}.first`]: 'https://example.com', [`${URI}.second`]: 'https://other.com' },
      ['https://example.com', 'https://other.com'],
    ],
    [
      'a URI with extra spaces and a query',
      { [`${URI}.a`]: ' https://example.com/cb?x=1\r\n' },
      ['https://example.com/cb'],
    ],
    ['a reference', { [`${REFERENCE}.first`]: reference() }, ['https://example.com']],
    [
      'a reference saved with a BOM',
      { [`${REFERENCE}.a`]: `\uFEFF\r\n${reference()}\r\n` },
      ['https://example.com'],
    ],
    [
      'a kind in lower case',
      { [`${REFERENCE}.a`]: reference({ kind: 'route', group: '' }) },
      ['https://example.com'],
    ],
    [
      'each ingress',
      { [`${REFERENCE}.a`]: reference({ name: 'plain' }) },
      ['http://a.example.com/app', 'http://b.example.com/app'],
    ],
    [
      'one Route twice',
      {
        [`${URI}.first`]: 'custompath',
        [`${REFERENCE}.first`]: reference(),
        [`${URI}.second`]: '//:8000',
        [`${REFERENCE}.second`]: reference(),
      },
      ['https://example.com/custompath', 'https://example.com:8000'],
    ],
    [
      'both forms',
      { [`${REFERENCE}.first`]: reference(), [`${URI}.second`]: 'https://other.com' },
      ['https://example.com', 'https://other.com'],
    ],
  ])('reads %s', (_, annotations, redirectURIs) => {
    expect(clientWith(annotations)).toMatchObject({ redirectURIs, problems: [] });
  });

  it.each([
    ['http://', 'http://example.com'],
    ['//website.com', 'https://website.com'],
    ['//:8000', 'https://example.com:8000'],
    ['examplepath', 'https://example.com/examplepath'],
    ['/a/b', 'https://example.com/a/b'],
    ['http://:8000/cb', 'http://example.com:8000/cb'],
    ['http://[::1]:8000/cb', 'http://[::1]:8000/cb'],
  ])("overrides a Route's address with %s", (override, uri) => {
    expect(clientWith({ [`${URI}.a`]: override, [`${REFERENCE}.a`]: reference() }).redirectURIs).toEqual([
      uri,
    ]);
  });

  it.each([
    [`${URI}.a`, 'example.com/cb', 'needs a scheme and a host'],
    [`${URI}.a`, '', 'needs a scheme and a host'],
    [`${URI}.a`, 'javascript:alert(1)', 'needs a scheme and a host'],
    [`${URI}.a`, 'https://example.com/#x', 'fragment'],
    [`${URI}.a`, 'https://example.com:99999', 'port'],
    [`${URI}.a`, 'https://example.com@evil.example', 'must have the form'],
    [`${URI}.a`, 'https://example.com/cb/..', 'path segment'],
    [`${REFERENCE}.a`, '{"kind":', 'not JSON'],
    [`${REFERENCE}.a`, 'null', 'expected object'],
    [`${REFERENCE}.a`, reference({ kind: 'Ingress' }), 'reference.kind'],
    [`${REFERENCE}.a`, reference({ group: 'apps' }), 'reference.group'],
    [`${REFERENCE}.a`, reference({ name: 'lab/jenkins' }), 'reference.name'],
    [`${REFERENCE}.a`, reference({ name: 'ghost' }), 'no Route "ghost"'],
    [CHALLENGES, 'yes', '"true" or "false"'],
  ])('names %s when it is %j, and keeps the rest', (annotation, value, why) => {
    const { redirectURIs, problems } = clientWith({
      [annotation]: value,
      [`${URI}.good`]: 'https://other.com',
    });
    expect(redirectURIs).toEqual(['https://other.com']);
    expect(problems).toEqual([expect.stringContaining(`annotation ${annotation} cannot be used`)]);
    expect(problems[0]).toContain(why);
  });

  it('allows nothing for a pair whose override is unusable', () => {
    expect(clientWith({ [`${URI}.a`]: 'custom path', [`${REFERENCE}.a`]: reference() }).redirectURIs).toEqual(
      [],
    );
  });

  it.each([
    ['true', true],
    ['1', true],
    ['False', false],
  ])('reads oauth-want-challenges: %s', (value, respondWithChallenges) => {
    expect(clientWith({ [CHALLENGES]: value })).toMatchObject({ respondWithChallenges, problems: [] });
  });
});

describe('an account with too much in its annotations', () => {
  it('gets 200 redirect URIs, and one lookup for each reference', () => {
    const annotations = Object.fromEntries(
      Array.from({ length: 3_000 }, (_, n) => [`${REFERENCE}.${n}`, reference()]),
    );
    let lookups = 0;
    const { problems } = accountClient({ metadata: { name: 'ci', annotations } }, () => void lookups++);
    expect([lookups, problems.length, problems[0]]).toEqual([
      200,
      10,
      'only the first 200 of 3000 redirect annotations are used',
    ]);
  });

  it.each([
    ['URI', { [`${URI}.a`]: `https://example.com/${'x'.repeat(2_048)}` }],
    ['reference', { [`${REFERENCE}.a`]: reference({ padding: 'x'.repeat(2_048) }) }],
    ["Route's path", { [`${REFERENCE}.a`]: reference({ name: 'deep' }) }],
  ])('gets no redirect URI from a long %s', (_, annotations) => {
    expect(clientWith(annotations)).toMatchObject({
      redirectURIs: [],
      problems: [expect.stringContaining('longer than 2048 characters')],
    });
  });
});
