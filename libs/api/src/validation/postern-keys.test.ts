import { ConfigMap, Namespace, parseObject, RoleBinding } from '../index.js';

const binding = (metadata) => ({
  metadata: { name: 'a', namespace: 'shop', ...metadata },
  roleRef: { kind: 'ClusterRole', name: 'view' },
});
const warningsOf = (kind, metadata) =>
  parseObject(kind, binding(metadata), { fieldValidation: 'Ignore' }).warnings;
const TIME = '2030-01-31T17:00:00Z';
const EXPIRY = 'Postern does not know it; did you mean "postern.io/expires-at"?';

it.each([
  ['postern.io/expire-at', EXPIRY],
  ['postern.io/expiresAt', EXPIRY],
  ['postern.io/expires', EXPIRY],
  ['Postern.io/expires-at', EXPIRY],
  ['posten.io/expires-at', EXPIRY],
  ['postern.io.expires-at', EXPIRY],
  ['rbac.postern.io/expires-at', EXPIRY],
  ['postern.io/ttl', 'Postern does not know it'],
  ['postern.io/kubernetes', 'it must be a label'],
])('warns of the annotation %s', (key, problem) => {
  expect(warningsOf(RoleBinding, { annotations: { [key]: TIME } })).toEqual([
    `the annotation "${key}" has no effect: ${problem}`,
  ]);
});

it('warns of a known key in the wrong place', () => {
  expect([
    ...warningsOf(RoleBinding, { labels: { 'postern.io/clusters': 'east' } }),
    ...warningsOf(ConfigMap, { annotations: { 'postern.io/expires-at': TIME } }),
  ]).toEqual([
    'the label "postern.io/clusters" has no effect: it must be an annotation',
    'the annotation "postern.io/expires-at" has no effect: it applies only to role bindings',
  ]);
});

it("is silent about Postern's keys and about others'", () => {
  const annotations = {
    'postern.io/expires-at': TIME,
    'postern.io/access-request': 'a',
    'example.org/expires-at': '',
  };
  expect(warningsOf(RoleBinding, { annotations })).toEqual([]);
  expect(warningsOf(Namespace, { labels: { 'postern.io/kubernetes': 'true' } })).toEqual([]);
});

it('gives only a few warnings', () => {
  const annotations = Object.fromEntries(
    Array.from({ length: 100 }, (_, index) => [`postern.io/k${index}`, '']),
  );
  expect(warningsOf(RoleBinding, { annotations }).slice(5)).toEqual(['more postern.io keys have no effect']);
});

it.each([
  ['two\nlines', /must be one line/],
  ['x'.repeat(1001), /no more than 1000 characters/],
])('refuses a new reason that is not one short line, and keeps a stored one (%#)', (reason, message) => {
  const body = binding({ annotations: { 'postern.io/reason': reason } });
  expect(() => parseObject(RoleBinding, body)).toThrow(message);
  const previous = { ...parseObject(RoleBinding, binding()).object, metadata: body.metadata };
  expect(parseObject(RoleBinding, body, { previous }).object.metadata).toMatchObject(body.metadata);
});
