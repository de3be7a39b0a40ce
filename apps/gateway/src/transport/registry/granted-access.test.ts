import { grantedAccess } from './granted-access.js';

const everything = { isActiveProject: (name) => name === 'shop', allows: () => true };

it.each([
  ['repository', 'shop/web', ['push', 'pull'], ['pull', 'push']],
  ['repository', 'shop/web', ['*'], ['pull', 'push', 'delete']],
  ['repository', 'shop/web', ['constructor', 'admin'], []],
  ['repository', 'gone/web', ['*'], ['pull', 'delete']],
  ['repository', 'web', ['pull'], []],
  ['repository', '/web', ['pull'], []],
  ['repository', 'shop/', ['pull'], []],
  ['repository', 'shop/../lab/web', ['pull'], []],
  ['registry', 'catalog', ['*'], ['*']],
  ['registry', 'shop/web', ['*'], []],
])('grants a caller who may do anything, for %s:%s:%j, %j', (type, name, actions, granted) => {
  const expected = granted.length > 0 ? [{ type, name, actions: granted }] : [];
  expect(grantedAccess([{ type, name, actions }], everything)).toEqual(expected);
});

it('asks for the rights that OpenShift asks for', () => {
  const asked = [];
  const wanted = [
    { type: 'repository', name: 'shop/web', actions: ['*'] },
    { type: 'registry', name: 'catalog', actions: ['*'] },
  ];
  expect(grantedAccess(wanted, { ...everything, allows: (right) => !asked.push(right) })).toEqual([]);

  const group = 'image.openshift.io';
  const layers = { group, resource: 'imagestreams', subresource: 'layers', namespace: 'shop', name: 'web' };
  expect(asked).toEqual([
    { verb: 'get', ...layers },
    { verb: 'update', ...layers },
    { verb: 'delete', group, resource: 'images' },
    { verb: 'list', group, resource: 'imagestreams' },
  ]);
});
