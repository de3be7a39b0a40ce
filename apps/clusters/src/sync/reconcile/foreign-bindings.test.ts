import { ForeignBindings } from './foreign-bindings.js';

const account = { kind: 'ServiceAccount', namespace: 'shop', name: 'operator' };
const binding = (name, namespace, ...subjects) => ({
  metadata: { name, namespace },
  roleRef: { kind: 'ClusterRole', name: 'admin' },
  subjects: subjects.length > 0 ? subjects : undefined,
});

function clusterWith(...bindings) {
  async function* list(path) {
    yield* bindings.filter(({ metadata }) => !metadata.namespace === path.includes('/clusterrolebindings'));
  }
  return new ForeignBindings({ client: { list } });
}

it("finds each way to name a namespace's accounts from outside it", async () => {
  const bindings = clusterWith(
    binding('account', undefined, account),
    binding('user', undefined, { kind: 'User', name: 'system:serviceaccount:shop:operator' }),
    binding('group', 'kube-system', { kind: 'Group', name: 'system:serviceaccounts:shop' }),
    binding('inside', 'shop', account),
    binding('other', undefined, { ...account, namespace: 'shop2' }),
    binding('everyone', undefined, { kind: 'Group', name: 'system:serviceaccounts' }),
    binding('empty', undefined),
  );
  expect(await bindings.namingAccountsOf('shop')).toEqual([
    'ClusterRoleBinding account',
    'ClusterRoleBinding user',
    'RoleBinding kube-system/group',
  ]);
});

it('prefers what a watch brings to what is still being listed', async () => {
  const [old, added] = [binding('old', undefined, account), binding('added', undefined, account)];
  const bindings = clusterWith(old);
  const found = bindings.namingAccountsOf('shop');
  bindings.changed('ClusterRoleBinding', old, true);
  bindings.changed('ClusterRoleBinding', added, false);
  expect(await found).toEqual(['ClusterRoleBinding added']);

  expect(bindings.changed('ClusterRoleBinding', added, true)).toEqual(['shop']);
  expect(await bindings.namingAccountsOf('shop')).toEqual([]);
});
