import { administering, editing, viewing } from '@postern/default-rules';
import { describeAction } from '../reviews/action.js';
import { typicalAction } from './still-held.js';

const PATHS = [{ verbs: ['get'], nonResourceURLs: ['/metrics'] }];
const NAMED = [{ verbs: ['get'], apiGroups: [''], resources: ['pods/log'], resourceNames: ['web'] }];

it.each([
  [viewing, 'shop', 'get configmaps in project "shop"'],
  [[...viewing, ...editing], 'shop', 'create configmaps in project "shop"'],
  [
    [...viewing, ...editing, ...administering],
    'shop',
    'create roles.rbac.authorization.k8s.io in project "shop"',
  ],
  [NAMED, undefined, 'get pods/log "web" cluster-wide'],
  [PATHS, undefined, 'get /metrics'],
  [PATHS, 'shop', undefined],
  [[], undefined, undefined],
])('picks an action that a smaller role lacks (%#)', (rules, project, expected) => {
  const action = typicalAction(rules, project);
  expect(action && describeAction(action)).toBe(expected);
});
