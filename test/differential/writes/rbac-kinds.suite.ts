import { RBAC_GROUP, roleRef, rule, user } from './kinds.js';
import { anyCauses, itAgrees, JSON_PATCH, MERGE_PATCH, STRATEGIC_PATCH } from './scenarios.js';

export function rbacKinds(servers, { create, update, patch }) {
  const ruled = (change, kind = 'Role') => create(kind, { rules: [{ ...rule, ...change }] });
  const urls = { apiGroups: null, resources: null, nonResourceURLs: ['/healthz', 'a*b'] };
  // prettier-ignore
  describe('rules', () => itAgrees(servers, [
    ['none', 201, create('Role', { rules: null })],
    ['an empty one', 422, create('Role', { rules: [{}] })],
    ['null for one', 422, anyCauses(create('Role', { rules: [null] }))],
    ['one for the list', 400, create('Role', { rules: rule })],
    ['null for the core group', 201, ruled({ apiGroups: [null] })],
    ['null for a verb and a resource', 201, ruled({ verbs: [null], resources: [null] })],
    ['unknown words, twice', 201, ruled({ verbs: ['Fly', 'Fly'], resources: ['a/b/c'], resourceNames: ['', '*'] })],
    ...['verbs', 'apiGroups', 'resources'].map((field) => [`no ${field}`, 422, ruled({ [field]: [] })]),
    ['a text for a list', 400, ruled({ verbs: 'get' })],
    ['an empty text for the names', 400, ruled({ resourceNames: '' })],
    ['a number for a name', 400, ruled({ resourceNames: [1] })],
    ['URLs in a role', 422, ruled(urls)],
    ['URLs in a cluster role', 201, ruled(urls, 'ClusterRole')],
    ['URLs beside resources', 422, ruled({ nonResourceURLs: ['/a'] }, 'ClusterRole')],
    ['a strategic patch', 200, patch('Role', STRATEGIC_PATCH, { rules: [{ ...rule, verbs: ['delete'] }] })],
  ]));

  const selecting = (...clusterRoleSelectors) => ({ rules: null, aggregationRule: { clusterRoleSelectors } });
  const expression = (operator, values?, key = 'nobody') =>
    create(
      'ClusterRole',
      selecting({ matchLabels: { nobody: 'a' }, matchExpressions: [{ key, operator, values }] }),
    );
  const { aggregationRule } = selecting({ matchLabels: { nobody: 'a' } });
  // prettier-ignore
  describe('an aggregation rule', () => itAgrees(servers, [
    ['a null label', 201, create('ClusterRole', selecting({ matchLabels: { nobody: null } }))],
    ['a bad label', 422, anyCauses(create('ClusterRole', selecting({ matchLabels: { 'a b': '' } })))],
    ['no selectors', 422, create('ClusterRole', selecting())],
    ['In', 201, expression('In', ['a'])],
    ['In without values', 422, anyCauses(expression('In'))],
    ['In with a bad value', 422, anyCauses(expression('In', ['a b']))],
    ['Exists with values', 422, anyCauses(expression('Exists', ['a']))],
    ['an unknown operator', 422, anyCauses(expression('Is'))],
    ['a bad key', 422, anyCauses(expression('Exists', [], 'a b'))],
    ['in a role', 201, create('Role', { aggregationRule })],
    ['a replace of the unset rule', 200, patch('ClusterRole', JSON_PATCH, [{ op: 'replace', path: '/aggregationRule', value: aggregationRule }], { stored: { rules: null } })],
    ['a replace of it with null', 200, patch('ClusterRole', JSON_PATCH, [{ op: 'replace', path: '/aggregationRule', value: null }])],
  ]));

  for (const kind of ['RoleBinding', 'ClusterRoleBinding']) {
    const inProject = kind === 'RoleBinding' ? 201 : 422;
    const naming = (subject) => create(kind, { subjects: [subject] });
    const granting = (change) => create(kind, { roleRef: { ...roleRef, ...change } });
    const account = { kind: 'ServiceAccount', name: 'bot', namespace: 'default' };
    // prettier-ignore
    describe(`a ${kind}`, () => itAgrees(servers, [
      ['no subjects', 201, create(kind, { subjects: null })],
      ['a subject twice', 201, create(kind, { subjects: [user('ana'), user('ana')] })],
      ['null for a subject', 422, anyCauses(naming(null))],
      ['a subject without a name', 422, naming(user(null))],
      ['a subject without a kind', 422, naming({ name: 'ana' })],
      ['a kind in lower case', 422, naming({ kind: 'user', name: 'ana' })],
      ['an unusual user', 201, naming({ ...user('CN=Ana Ó/x%'), namespace: 'Not a name' })],
      ['a group', 201, naming({ kind: 'Group', name: 'system:a', apiGroup: '' })],
      ['a user of another group', 422, naming({ ...user('ana'), apiGroup: 'v1' })],
      ['an account', 201, naming(account)],
      ['an account without a namespace', inProject, naming({ ...account, namespace: null })],
      ['an account with a group', 422, naming({ ...account, apiGroup: RBAC_GROUP })],
      ['an account with a bad name', 422, naming({ ...account, name: 'a:b' })],
      ['no roleRef', 422, anyCauses(create(kind, { roleRef: null }))],
      ['a roleRef without a group', 201, granting({ apiGroup: '' })],
      ['a roleRef of another group', 422, granting({ apiGroup: 'v1' })],
      ['a roleRef without a kind', 422, granting({ kind: null })],
      ['a roleRef without a name', 422, granting({ name: '' })],
      ['a roleRef with a bad name', 422, granting({ name: 'a/b' })],
      ['a missing Role', inProject, granting({ kind: 'Role', name: 'missing' })],
      ['an update to another role', 422, update(kind, { roleRef: { ...roleRef, name: 'edit' } })],
      ['a patch to another role', 422, patch(kind, MERGE_PATCH, { roleRef: { name: 'edit' } })],
      ['an update without the group of the role', 200, update(kind, { roleRef: { ...roleRef, apiGroup: null } })],
      ['a strategic patch of the subjects', 200, patch(kind, STRATEGIC_PATCH, { subjects: [user('cy')] })],
    ]));
  }
}
