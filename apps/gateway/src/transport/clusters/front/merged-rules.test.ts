import { POSTERN_GROUPS } from '@postern/clusters';
import { mergeResourceRules } from './merged-rules.js';

const rule = (apiGroups, resources) => ({ verbs: ['get'], apiGroups, resources });

it('takes each rule from the side that serves its resources', () => {
  const ofCluster = [rule(['apps', 'route.openshift.io'], ['*']), rule(['postern.io'], ['clusters'])];
  const ofPostern = [
    rule([''], ['secrets']),
    rule(['', 'project.openshift.io'], ['projects']),
    rule(['authorization.k8s.io'], ['selfsubjectaccessreviews', 'subjectaccessreviews']),
  ];
  expect(mergeResourceRules(ofCluster, ofPostern)).toEqual([
    rule(['apps'], ['*']),
    rule(['project.openshift.io'], ['projects']),
    rule(['authorization.k8s.io'], ['selfsubjectaccessreviews']),
  ]);
});

it("narrows Postern's rule for every group to its own groups", () => {
  expect(mergeResourceRules([], [rule(['*'], ['*'])])).toEqual(
    POSTERN_GROUPS.map((group) => rule([group], ['*'])),
  );
});
