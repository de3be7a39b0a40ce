import { jest } from '@jest/globals';
import * as api from '../index.js';

const { parseObject, SCOPES_KEY } = api;

const metadata = { name: 'big', namespace: 'shop' };
const many = (length, make) => Array.from({ length }, (_, index) => make(`n${index}`));
const names = (length) => many(length, String);
const roleRef = { kind: 'Role', name: 'r' };
const review = (spec) => ({
  metadata: {},
  spec: { user: 'ana', resourceAttributes: { verb: 'get' }, ...spec },
});
const client = (redirectURIs) => ({ grantMethod: 'auto', redirectURIs });
const aggregated = (length) => ({
  aggregationRule: { clusterRoleSelectors: many(length, (a) => ({ matchLabels: { a } })) },
});
const oauth = (spec) => ({ metadata: { name: 'cluster' }, spec });
const parse = (kind, fields, previous?) => parseObject(api[kind], { metadata, ...fields }, { previous });

function refusalOf(kind, fields) {
  try {
    parse(kind, fields);
  } catch (error) {
    return error.toStatus();
  }
  throw new Error('accepted');
}

// prettier-ignore
it.each([
  ['a binding of 20,000 subjects', 'RoleBinding', { roleRef, subjects: many(20_000, (name) => ({ kind: 'User', name })) }],
  ['a Group of 50,000 members', 'Group', { users: names(50_000) }],
  ['a role of 10,000 rules', 'Role', { rules: many(10_000, (name) => ({ verbs: ['get', 'list', 'watch'], apiGroups: [''], resources: [name] })) }],
  ['a review with one group 8,000 times', 'SubjectAccessReview', review({ groups: Array(8000).fill('g') })],
  ['a review with 5,000 groups', 'SubjectAccessReview', review({ groups: names(5000) })],
])('accepts %s', (_, kind, fields) => {
  const body = api.decodeBody('application/json', Buffer.from(JSON.stringify(fields)));
  expect(parse(kind, body).object).toMatchObject(fields);
});

it('keeps one of each scope in a review', () => {
  const spec = { scopes: Array(3000).fill('role:admin:*:!') };
  expect(parse('OpenShiftSelfSubjectRulesReview', { spec }).object.spec).toEqual({
    scopes: ['role:admin:*:!'],
  });
});

// prettier-ignore
it.each([
  ['SubjectAccessReview', review({ groups: Array(25_000).fill('g') }), 413, '25000 values'],
  ['SubjectAccessReview', review({ extra: { a: Array(25_000).fill('g') } }), 413, '25000 values'],
  ['SubjectAccessReview', review({ groups: ['g'.repeat(8193)] }), 422, 'spec.groups[0]: Too long'],
  ['SubjectAccessReview', review({ resourceAttributes: { name: 'a'.repeat(8193) } }), 422, '8192 characters'],
  ['SubjectAccessReview', review({ extra: { [SCOPES_KEY]: names(101) } }), 422, '100 different scopes'],
  ['AccessExplanation', review({ extra: { [SCOPES_KEY]: names(101) } }), 422, '100 different scopes'],
  ['OpenShiftSubjectAccessReview', { verb: 'get', resource: 'pods', scopes: names(101) }, 422, '100 different scopes'],
  ['OpenShiftLocalSubjectAccessReview', { verb: 'get', resource: 'pods', scopes: names(101) }, 422, '100 different scopes'],
  ['OpenShiftSelfSubjectRulesReview', { spec: { scopes: names(101) } }, 422, '100 different scopes'],
  ['SubjectRulesReview', { spec: { user: 'ana', scopes: ['a'.repeat(2049)] } }, 422, '2048 characters'],
  ['OAuthClient', client(many(1001, (name) => `https://${name}`)), 422, 'at most 1000 items'],
  ['ClusterRole', aggregated(501), 422, '500 requirements'],
  ['LegacyRoleBinding', { roleRef, userNames: names(60_001) }, 422, 'at most 60000 items'],
  ['OAuthConfig', oauth({ identityProviders: Array(101).fill({}) }), 422, 'at most 100 items'],
  ['OAuthConfig', oauth({ identityProviders: [{ name: 'a', type: 'OpenID', openID: { clientID: 'a', issuer: `https://${'店'.repeat(2000)}` } }] }), 422, 'issuer: Too long'],
  ['OAuthConfig', oauth({ tokenConfig: { accessTokenInactivityTimeout: '1h'.repeat(51) } }), 422, 'must be a duration'],
])('refuses a %s past a limit (%#)', (kind, fields, code, message) => {
  expect(refusalOf(kind, fields)).toMatchObject({ code, message: expect.stringContaining(message) });
});

it.each([
  ['OAuthClient', client(Array(2000).fill('a:b')), client(Array(1500).fill('a:b'))],
  ['ClusterRole', aggregated(501), { ...aggregated(501), metadata: { name: 'big', labels: { a: 'b' } } }],
])('still updates a %s that was stored past a limit', (kind, stored, update) => {
  expect(parse(kind, update, { metadata, ...stored }).object).toMatchObject(update);
});

describe('a validation error', () => {
  const condition = { type: 'a' };

  it.each([
    ['RoleBinding', { roleRef, subjects: Array(10_000).fill({ kind: 'Robot', name: 'a' }) }],
    ['RoleBinding', { roleRef, subjects: Array(10_000).fill({ kind: 'User' }) }],
    ['Namespace', { status: { conditions: Array(10_000).fill(condition) } }],
    [
      'Route',
      { spec: { to: { name: 'a' }, alternateBackends: Array(10_000).fill({ name: 'a', weight: -1 }) } },
    ],
  ])('of a %s with 10,000 errors comes before the schema has collected them', (kind, fields) => {
    const collect = jest.spyOn(api[kind].schema, 'safeParse');
    expect(refusalOf(kind, fields).details.causes).toHaveLength(50);
    expect(collect).not.toHaveBeenCalled();
    collect.mockRestore();
  });

  it('stops checking rules when it has enough causes', () => {
    expect(api.Role.validate({ metadata, rules: Array(10_000).fill({ verbs: [] }) })).toHaveLength(51);
  });

  const huge = 'a'.repeat(1_000_000);

  it.each([
    ['name', 'Role', { metadata: { ...metadata, name: huge } }],
    ['key', 'ConfigMap', { data: { [huge]: 1 } }],
    ['key in a path', 'Group', { metadata: { name: 'a', annotations: { [huge]: '\x1b' } } }],
    ['kind', 'Role', { kind: [huge] }],
  ])('does not repeat a huge %s', (_, kind, fields) => {
    expect(JSON.stringify(refusalOf(kind, fields)).length).toBeLessThan(4000);
  });
});
