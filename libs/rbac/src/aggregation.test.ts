import { Budget, RulesTooComplexError, aggregate } from './index.js';

const get = (resource) => ({ verbs: ['get'], apiGroups: [''], resources: [resource] });
const plain = (name, labels, ...rules) => ({ kind: 'ClusterRole', metadata: { name, labels }, rules });
const selecting = (selector, role) => ({ ...role, aggregationRule: { clusterRoleSelectors: [selector] } });
const into = (name) => ({ matchLabels: { into: name } });

it('follows a chain, and keeps identical rules once', () => {
  const rules = aggregate([
    selecting(into('edit'), plain('edit', {})),
    selecting(into('view'), plain('view', { into: 'edit' })),
    plain('b', { into: 'view' }, get('pods')),
    plain('a', { into: 'edit' }, get('secrets'), get('pods')),
  ]);
  expect(Object.fromEntries(rules)).toEqual({ edit: [get('secrets'), get('pods')], view: [get('pods')] });
});

it('keeps no removed rule alive in a cycle', () => {
  const rules = aggregate([
    selecting(into('a'), plain('a', { into: 'b' }, get('secrets'))),
    selecting(into('b'), plain('b', { into: 'a' }, get('secrets'))),
    plain('part', { into: 'a' }, get('pods')),
  ]);
  expect(Object.fromEntries(rules)).toEqual({ a: [get('pods')], b: [get('pods')] });
});

it.each([
  [{ key: 'tier', operator: 'In', values: ['gold'] }, ['gold']],
  [{ key: 'tier', operator: 'NotIn', values: ['gold'] }, ['none', 'tin']],
  [{ key: 'tier', operator: 'Exists' }, ['gold', 'tin']],
  [{ key: 'tier', operator: 'DoesNotExist' }, ['none']],
  [{ key: 'constructor', operator: 'Exists' }, []],
  [{ key: 'tier', operator: 'Unheard' }, []],
])('selects by %j', (expression, selected) => {
  const rules = aggregate([
    selecting({ matchExpressions: [expression] }, plain('sum', {})),
    plain('gold', { tier: 'gold' }, get('gold')),
    plain('tin', { tier: 'tin' }, get('tin')),
    plain('none', undefined, get('none')),
  ]);
  expect(rules.get('sum')).toEqual(selected.map(get));
});

describe('among 2,000 roles', () => {
  const names = Array.from({ length: 1_000 }, (_, n) => `r${n}`);
  const roles = (selectorOf) =>
    names.flatMap((name) => [
      selecting(selectorOf(name), plain(name, {})),
      plain(`${name}-part`, { into: name }, get(name)),
    ]);

  it('looks up the labels that selectors name', () => {
    expect(aggregate(roles(into), new Budget(100_000)).get('r7')).toEqual([get('r7')]);
  });

  it('stops at its budget when each selects all', () => {
    expect(() =>
      aggregate(
        roles(() => ({})),
        new Budget(),
      ),
    ).toThrow(RulesTooComplexError);
  });
});
