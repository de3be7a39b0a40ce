import { ANNOTATIONS, clustersOf, parseObject, RoleBinding } from '@postern/api';
import { fromEventForm, toEventForm } from './event-form.js';

const binding = (clusters, kind = 'RoleBinding') => ({
  kind,
  metadata: { name: 'b', namespace: 'shop', annotations: { [ANNOTATIONS.clusters]: clusters } },
  roleRef: { kind: 'ClusterRole', name: 'edit' },
  subjects: [{ kind: 'User', name: 'ben' }],
});

it('leaves an ordinary binding alone, and other kinds that have the annotation', () => {
  for (const object of [binding(undefined), binding('west', 'ConfigMap')])
    for (const convert of [toEventForm, fromEventForm]) expect(convert(object)).toBe(object);
});

it.each(['RoleBinding', 'ClusterRoleBinding'])('hides the role of a %s that names clusters', (kind) => {
  const stored = toEventForm(binding('west', kind));
  expect(stored.roleRef.name).toBe('edit%only-on-named-clusters');
  expect(fromEventForm(stored)).toEqual(binding('west', kind));
});

it('has a form that the API refuses', () => {
  expect(() => parseObject(RoleBinding, toEventForm(binding('west')))).toThrow("may not contain '%'");
  expect(() => parseObject(RoleBinding, fromEventForm(binding('west')))).toThrow('names of clusters');
});

it.each(['west', '', 'unchecked:west'])(
  'reads "%s" as stored by version 0.1 as naming no cluster',
  (text) => {
    const read = fromEventForm(binding(text));
    expect(clustersOf(read)).toEqual([]);
    expect(toEventForm(read)).toEqual(binding(text));
  },
);
