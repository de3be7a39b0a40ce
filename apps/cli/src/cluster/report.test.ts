import { detailsOf, reportOf, rowOf } from './report.js';

const EXPIRY = '1970-01-03T00:00:00Z';
const conditions = [
  { type: 'Ready', status: 'True', reason: 'Connected' },
  { type: 'Synced', status: 'True' },
];
const clusterOf = (status, spec) => ({
  metadata: { name: 'east' },
  spec: { server: 'https://a', ...spec },
  status: { version: 'v1.34.1', namespaces: 2, credentialExpiresAt: EXPIRY, conditions, ...status },
});
const connected = { ready: true, reason: 'Connected' };

it('shows a healthy cluster', () => {
  const report = reportOf(clusterOf(), connected, 0);
  expect(rowOf(report)).toEqual([
    'east',
    'https://a',
    'v1.34.1',
    'Connected',
    'postern.io/kubernetes=true',
    '2',
    'none',
    EXPIRY,
  ]);
  expect(detailsOf(report, 0)).toEqual([]);
});

it.each([
  ['a failed check', clusterOf(), { ready: false, reason: 'Unknown' }, 0, 'Unknown', 'unknown'],
  [
    'an old status after the expiry',
    clusterOf(),
    undefined,
    Date.parse(EXPIRY),
    'CredentialExpired',
    'unknown',
  ],
  [
    'a cluster that cannot be reached',
    clusterOf({ drift: ['cannot reach it'] }),
    { ready: false, reason: 'Unreachable' },
    0,
    'Unreachable',
    'unknown',
  ],
  ['a cluster that is not compared yet', clusterOf({ conditions: [] }), connected, 0, 'Connected', 'unknown'],
  [
    'a pause with drift',
    clusterOf({ drift: ['a'] }, { paused: true }),
    connected,
    0,
    'Connected,Paused',
    'yes',
  ],
])('does not reassure about %s', (_, cluster, check, now, health, drift) => {
  const row = rowOf(reportOf(cluster, check, now));
  expect([row[3], row[6]]).toEqual([health, drift]);
});

it('says once what both the check and the drift report', () => {
  const check = { ready: false, reason: 'Unreachable', message: 'cannot reach it' };
  const report = reportOf(clusterOf({ drift: ['cannot reach it', 'a'] }), check, 0);
  expect(detailsOf(report, 0)).toEqual(['east: cannot reach it', 'east: a']);
});

it('mentions a repair for a day', () => {
  const repaired = {
    type: 'DriftRepaired',
    message: 'b was deleted',
    lastTransitionTime: '1970-01-01T00:00:00Z',
  };
  const report = reportOf(clusterOf({ drift: ['a'], conditions: [repaired] }), connected, 0);
  expect(detailsOf(report, 1_000)).toEqual([
    'east: a',
    'east: repaired at 1970-01-01T00:00:00Z: b was deleted',
  ]);
  expect(detailsOf(report, 25 * 3_600_000)).toEqual(['east: a']);
});
