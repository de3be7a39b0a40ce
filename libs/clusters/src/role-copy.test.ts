import { editing, viewing } from '@postern/default-rules';
import { copyOf, MAX_ROLE_BYTES } from './role-copy.js';

const copy = (name, rules, kind = 'ClusterRole') => copyOf({ kind, name }, { rules });
const rule = (verbs, resources, resourceNames) => ({ verbs, apiGroups: [''], resources, resourceNames });

it('gives equal roles one digest, and any other role another', () => {
  const pods = rule(['get'], ['pods']);
  expect(copy('a', [{ ...pods, resourceNames: [] }])).toMatchObject({ digest: copy('a', [pods]).digest });
  const different = [
    copy('a', [pods]),
    copy('b', [pods]),
    copy('a', [pods], 'Role'),
    copy('a', []),
    copy('a', [rule(['get'], ['pods'], ['x'])]),
    copy('a', [rule(['get'], ['pods', 'x'])]),
    copy('a', [pods, rule(['get'], ['secrets'])]),
  ];
  expect(new Set(different.map(({ digest }) => digest)).size).toBe(different.length);
});

it("takes a project's Role that is too large to copy for one without rules", () => {
  const rules = (bytes) => [rule(['get'], ['pods'], ['x'.repeat(bytes)])];
  expect(copy('a', rules(MAX_ROLE_BYTES), 'Role')).toEqual(copy('a', [], 'Role'));
  expect(copy('a', rules(MAX_ROLE_BYTES - 100), 'Role').rules).toHaveLength(1);
  expect(copy('a', rules(MAX_ROLE_BYTES)).rules).toHaveLength(1);
});

it('names a copy so that any role has a valid name', () => {
  expect(copy(`a b?${'c'.repeat(300)}`, []).name).toMatch(/^postern:a-b-c{96}:[0-9a-f]{40}$/);
});

it.each([
  ['with its default rules', 'edit', [...viewing, ...editing], 'ClusterRole', 'edit'],
  ['with more rules', 'view', [...viewing, ...editing], 'ClusterRole', 'view'],
  ['that has lost a rule', 'edit', [...viewing, ...editing.slice(1)], 'ClusterRole', undefined],
  ['of another name', 'developer', [...viewing, ...editing], 'ClusterRole', undefined],
  ['of a project', 'view', viewing, 'Role', undefined],
])("decides on the cluster's own role for a role %s", (_, name, rules, kind, expected) => {
  expect(copy(name, rules, kind).builtInRole).toBe(expected);
});

it.each([
  [[rule(['get', 'list'], ['endpoints', 'pods'])], [rule(['get', 'list'], ['endpoints', 'pods'])]],
  [[rule(['create'], ['endpoints'])], []],
  [
    [rule(['get', 'patch'], ['endpoints', 'pods'])],
    [rule(['get', 'patch'], ['pods']), rule(['get'], ['endpoints'])],
  ],
  [[rule(['*'], ['endpoints'])], [rule(['get', 'list', 'watch'], ['endpoints'])]],
])('copies no right to write Endpoints: %j', (rules, expected) => {
  expect(copy('a', rules).rules).toEqual(expected);
});
