import { describeDenial } from '@postern/rbac';
import { deniedActionIn } from './denied-action.js';

it.each([
  { verb: 'list', group: '', resource: 'secrets', namespace: 'shop' },
  { verb: 'create', group: '', resource: 'serviceaccounts', subresource: 'token', namespace: 'shop' },
  { verb: 'watch', group: 'user.openshift.io', resource: 'users' },
])("reads the server's denial of $verb $resource", (action) => {
  const denial = describeDenial({ name: 'ana', groups: [] }, action, {
    because: 'no-grant',
    missingRoles: [],
  });
  expect(deniedActionIn(`things is forbidden: ${denial}`)).toEqual(action);
});

it('finds no action in another refusal', () => {
  expect(deniedActionIn('exceeded quota: "ana" may have at most 3 projects')).toBeUndefined();
});
