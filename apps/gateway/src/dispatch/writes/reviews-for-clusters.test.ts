import { AccessExplanation, LocalResourceAccessReview, WhatIfReview, WhoCanReview } from '@postern/api';
import { JsonText } from '@postern/runtime';
import { mayAskAboutCluster } from './reviews-for-clusters.js';

const large = (body) => new JsonText(Buffer.from(JSON.stringify(body)));
const restricted = { metadata: { annotations: { 'postern.io/clusters': 'west' } } };

it.each([
  ['an explanation for a cluster', AccessExplanation, { spec: { cluster: 'west' } }, undefined, true],
  ['who-can in all projects', WhoCanReview, { spec: { allProjects: true } }, undefined, true],
  ['who-can for a cluster', WhoCanReview, { spec: { cluster: 'west' } }, undefined, true],
  ['a large what-if for a cluster', WhatIfReview, large({ spec: { cluster: 'west' } }), undefined, true],
  ['a what-if of a grant for a cluster', WhatIfReview, { spec: { apply: [restricted] } }, undefined, true],
  ["oc's who-can in a cluster's context", LocalResourceAccessReview, {}, 'west', true],
  ["oc's who-can", LocalResourceAccessReview, {}, undefined, false],
  [
    'an explanation for a user named cluster',
    AccessExplanation,
    { spec: { user: 'cluster' } },
    undefined,
    false,
  ],
])('whether %s is kept from a replica of version 0.1', (_, kind, body, cluster, expected) => {
  expect(mayAskAboutCluster(kind, { body, context: { cluster } })).toBe(expected);
});
