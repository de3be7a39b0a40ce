import {
  MAX_CLUSTERS,
  requireOwnCluster,
  requireRoom,
  tokenFor,
  withoutTokenCopies,
} from './registration-rules.js';

const APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';
const cluster = (server, token, metadata) => ({
  metadata: { name: 'east', ...metadata },
  spec: { server },
  token,
});

it.each([
  ['a new Cluster', cluster('a', 'new'), undefined, 'new'],
  ['a change without a token', cluster('a'), cluster('a', 'old'), 'old'],
  ['a new server with a new token', cluster('b', 'new'), cluster('a', 'old'), 'new'],
])('chooses the token of %s', (_, object, previous, token) => expect(tokenFor(object, previous)).toBe(token));

it.each([
  [cluster('a'), undefined, 'needs a token'],
  [cluster('b'), cluster('a', 'old'), 'needs a new token'],
  // A server-side apply carries the stored token along.
  [cluster('b', 'old'), cluster('a', 'old'), 'needs a new token'],
])('has no token for %j after %j', (object, previous, why) =>
  expect(() => tokenFor(object, previous)).toThrow(why),
);

it('does not point a name at another cluster', () => {
  expect(() => requireOwnCluster('east', 'b', { status: { id: 'a' } }, [])).toThrow('another cluster');
  expect(() =>
    requireOwnCluster('east', 'a', { status: { id: 'a' } }, [{ status: { id: 'b' } }]),
  ).not.toThrow();
});

it('limits the number of clusters', () => {
  expect(() => requireRoom(cluster('a'), new Array(MAX_CLUSTERS - 1))).not.toThrow();
  expect(() => requireRoom(cluster('a'), new Array(MAX_CLUSTERS))).toThrow('at most 100 clusters');
});

it.each([
  ['{"spec":{},"token":"an older one"}', { [APPLIED]: '{"spec":{}}\n' }],
  ['{"spec":{}}', { [APPLIED]: '{"spec":{}}' }],
  ['token: s3cret', undefined],
])('stores the applied configuration %s without a token', (applied, annotations) => {
  const object = cluster('a', 's3cret', { annotations: { [APPLIED]: applied } });
  expect(withoutTokenCopies(object, 's3cret').metadata.annotations).toEqual(annotations);
});

it('refuses any other copy of the token', () => {
  const object = cluster('a', 's3cret', { annotations: { note: 'it is s3cret' } });
  expect(() => withoutTokenCopies(object, 's3cret')).toThrow('must not contain the token');
});
