import { ANNOTATIONS } from '@postern/api';
import { ACCOUNT, ACCOUNT_MANIFESTS, MANAGED_LABELS } from '@postern/clusters';
import { Findings } from './findings.js';
import { merge } from './merge.js';
import { ObjectSet } from './objects.js';
import { Selection } from './select.js';

const binding = (name, subject, metadata = {}) => ({
  kind: 'ClusterRoleBinding',
  metadata: { name, ...metadata },
  roleRef: { kind: 'ClusterRole', name: 'view' },
  subjects: [{ kind: 'User', name: subject }],
});

function chosenFrom(...objects) {
  const source = { type: 'kubernetes', objects: ObjectSet.of(objects), invalid: new Map() };
  return [...new Selection(source, new ObjectSet(), {}, new Findings()).choose().keys()];
}

it('leaves out what Postern keeps in a connected cluster', () => {
  const account = ACCOUNT_MANIFESTS.map(({ object }) => object);
  const copy = binding('copy', 'x', { labels: { [MANAGED_LABELS.roleCopy]: 'true' } });
  expect(chosenFrom(...account, copy, binding('own', 'ben'))).toEqual(['ClusterRoleBinding own']);
});

it("takes a project that only has the name of the account's namespace", () => {
  const project = { kind: 'Namespace', metadata: { name: ACCOUNT.namespace } };
  expect(chosenFrom(project)).toEqual([`Namespace ${ACCOUNT.namespace}`]);
});

it('does not add the subjects of a grant for one cluster to a default binding', () => {
  const existing = binding('b', 'ana', { annotations: { [ANNOTATIONS.autoupdate]: 'true' } });
  const wanted = binding('b', 'ben', { annotations: { [ANNOTATIONS.clusters]: 'west' } });
  expect(merge(wanted, existing, { overwrite: true })).toEqual({
    conflict: expect.stringContaining('for other clusters'),
  });
});
