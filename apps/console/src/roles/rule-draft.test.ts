import { doubtsAbout, draftOf, isComplete, NEW_RULE, ruleOf } from './rule-draft.js';

const KNOWN = [
  { group: '', plural: 'pods', aliases: ['pod', 'po'] },
  { group: 'apps', plural: 'deployments', aliases: ['deployment'] },
];

it.each([
  { verbs: ['get', 'get'], apiGroups: ['', 'core'], resources: ['a b'], resourceNames: ['', 'x,y', ' z'] },
  { verbs: ['get'], nonResourceURLs: ['/healthz', '/a;b'] },
])('saves an untouched rule exactly as it was: %j', (rule) => {
  expect(ruleOf(draftOf(rule))).toEqual(rule);
});

it('reads lists with commas or spaces, the core group, and names with spaces', () => {
  const typed = { verbs: 'get list,', apiGroups: 'core, apps', resources: 'pods', resourceNames: 'a b, c' };
  expect(ruleOf({ ...NEW_RULE, ...typed })).toEqual({
    verbs: ['get', 'list'],
    apiGroups: ['', 'apps'],
    resources: ['pods'],
    resourceNames: ['a b', 'c'],
  });
});

it('is complete once it names a resource, and never for names that are only commas', () => {
  const drafts = [{}, { resources: 'pods' }, { resources: 'pods', resourceNames: ' , ' }];
  expect(drafts.map((typed) => isComplete(ruleOf({ ...NEW_RULE, ...typed })))).toEqual([false, true, false]);
});

it.each([
  ['pods/log, *', undefined],
  ['deployments', 'deployments is in the API group apps.'],
  ['Pod', 'A rule needs the plural name pods, and not Pod.'],
  ['secrtes', 'Postern knows no resource secrtes. A cluster may have it.'],
])('doubts %s in the core group: %s', (resources, doubt) => {
  expect(doubtsAbout(ruleOf({ ...NEW_RULE, resources, verbs: 'get, read' }), KNOWN)).toEqual(
    ['Not a usual verb: read.', doubt].filter(Boolean),
  );
});
