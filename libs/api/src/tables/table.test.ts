import { formatAge, OAuthClient, Secret, toTable } from '../index.js';

// prettier-ignore
it.each([
  [-1, '0s'], [119, '119s'], [120, '2m'], [599, '9m59s'], [600, '10m'], [10_799, '179m'], [10_860, '3h1m'],
  [28_860, '8h'], [172_799, '47h'], [176_400, '2d1h'], [694_800, '8d'], [63_158_400, '2y1d'], [3e8, '9y'],
])('shows an age of %d s as %s', (seconds, age) => expect(formatAge(seconds * 1000)).toBe(age));

const metadata = { name: 'one', creationTimestamp: '2030-01-01T00:00:00Z' };
const options = { now: Date.parse('2030-01-01T00:00:05Z'), metadata: { resourceVersion: '7' } };

it.each([
  [undefined, { kind: 'PartialObjectMetadata', apiVersion: 'meta.k8s.io/v1', metadata }],
  ['Object', { metadata, type: 'Opaque' }],
  ['None', undefined],
])('makes a row of a stored Secret, including %s', (includeObject, object) => {
  const stored = { metadata, type: 'Opaque', sealed: { id: 'x', keys: ['a', 'b'] } };
  expect(toTable(Secret, [stored], { ...options, includeObject }).rows).toEqual([
    { cells: ['one', 'Opaque', 2, '5s'], object },
  ]);
});

it("does not print a client's secret", () => {
  const client = {
    metadata,
    secret: 'hunter2',
    redirectURIs: ['https://a', 'https://b'],
    accessTokenMaxAgeSeconds: 0,
  };
  expect(toTable(OAuthClient, [client], options).rows[0].cells).toEqual([
    'one',
    '<hidden>',
    'false',
    'unexpiring',
    'https://a,https://b',
  ]);
});
