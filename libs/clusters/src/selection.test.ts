import { selects } from './selection.js';

const LABEL = { 'postern.io/kubernetes': 'true' };
const all = { allProjects: true };
const prod = { projectSelector: 'env=prod' };

it.each([
  ['by default, a labelled project', {}, 'shop', LABEL, true],
  ['by default, no other project', {}, 'shop', { env: 'prod' }, false],
  ['by default, no project whose label is false', {}, 'shop', { 'postern.io/kubernetes': 'false' }, false],
  ['by a blank selector, what the default does', { projectSelector: ' ' }, 'shop', undefined, false],
  ['by a selector, a match', prod, 'shop', { env: 'prod' }, true],
  ['by a selector, nothing for the label alone', prod, 'shop', LABEL, false],
  ['by name', { projectSelector: 'kubernetes.io/metadata.name in (lab, shop)' }, 'shop', undefined, true],
  ['of all projects, a user project', all, 'shop', undefined, true],
  ['of all projects, not default', all, 'default', undefined, false],
  ['of all projects, no system project', all, 'openshift-config', undefined, false],
  ['by a selector alone, not kube-system', prod, 'kube-system', { env: 'prod' }, false],
  ['default, once a cluster-admin has labelled it', all, 'default', LABEL, true],
  ["never the namespace of Postern's account", all, 'postern-system', LABEL, false],
])('selects %s', (_, spec, name, labels, expected) => {
  expect(selects({ spec }, { name, labels })).toBe(expected);
});
