import { doubtsAbout } from './unknown-actions.js';

const UNKNOWN = 'is not a resource that Postern knows';

it.each([
  ['get', '', 'secrtes', `"secrtes" ${UNKNOWN}; did you mean "secrets"?`],
  ['get', '', 'widgets', `"widgets" ${UNKNOWN}; asking about it in the core API group`],
  ['get', 'apps', 'deploymnts', `"deploymnts.apps" ${UNKNOWN}; did you mean "deployments.apps"?`],
  ['get', 'aps', 'deployments', `"deployments.aps" ${UNKNOWN}; did you mean "deployments.apps"?`],
  ['craete', '', 'pods', '"craete" is not one of the usual verbs; did you mean "create"?'],
  ['read', '', 'pods', expect.stringMatching(/^"read" is not one of the usual verbs: .*get, list/)],
])('doubts %s "%s" %s', (verb, group, resource, doubt) => {
  expect(doubtsAbout({ verb, group, resource })).toEqual([doubt]);
});

it.each([
  ['get', '', 'secrets'],
  ['*', '', '*'],
  ['get', '*', 'pods'],
  ['get', 'example.org', 'widgets'],
  ['post', '', undefined],
])('accepts %s "%s" %s', (verb, group, resource) => {
  expect(doubtsAbout({ verb, group, resource })).toEqual([]);
});
