/** The people, projects and bindings among which the random writes are made. */
import { RBAC, USERS, binding, create, group, newProject, on, pathOf, post } from '../policy/objects.js';
import { role, rule, storedGroup, user } from '../policy/objects.js';

/** When the temporary grants expire. */
export const EXPIRY = '2080';
export const AUTOUPDATE = 'rbac.authorization.kubernetes.io/autoupdate';

/** Each actor has a project and a friend of their own, so every gain can be traced to one of them. */
export const ACTORS = ['admin', 'temporary-admin', 'dedicated', 'temporary-dedicated', 'scoped'];
export const homeOf = (actor) => `of-${actor}`;
export const friendOf = (actor) => `friend-of-${actor}`;
export const teamOf = (actor) => `team-of-${actor}`;

/** What a cluster-admin keeps in a repository, and applies again from time to time. */
const DECLARED = [
  binding('ops', 'cluster-admin', [group('ops'), user('boss')]),
  binding('appointed', 'dedicated-admins-cluster', group('appointed')),
  on('west', binding('west-viewers', 'view', group('west-viewers'))),
  role('openshift-config/keeper', [rule('get', 'secrets')]),
  binding('openshift-config/keepers', 'Role/keeper', group('keepers')),
  binding('dedicated-admin/robots', 'edit', group('robots')),
];

export async function applyDeclared(admin) {
  for (const object of DECLARED)
    if ((await post(admin, object)).status === 409) await admin.put(pathOf(object), object);
}

const deployersOf = (actor) => `${RBAC}/namespaces/${homeOf(actor)}/rolebindings/system:deployers`;

export async function restoreDeployers(admin) {
  const subjects = [{ kind: 'ServiceAccount', name: 'deployer' }];
  for (const actor of ACTORS) await admin.patch(deployersOf(actor), { subjects });
}

export async function buildWorld(stack) {
  const { admin } = stack;
  await stack.htpasswd(Object.fromEntries(['boss', ...ACTORS.map(friendOf)].map((name) => [name, 'secret'])));
  for (const name of ['boss', ...ACTORS.map(friendOf)]) await stack.login(name, 'secret');
  await admin.delete(`${USERS}/useridentitymappings/htpasswd:boss`);

  for (const name of [...ACTORS.map(homeOf), 'closed']) await newProject(admin, name);
  await applyDeclared(admin);
  await create(
    admin,
    ...['ops', 'appointed', 'keepers', 'robots', 'west-viewers', ...ACTORS.map(teamOf)].map((name) =>
      storedGroup(name, []),
    ),
    ...ACTORS.map((actor) => binding(`${homeOf(actor)}/team`, 'admin', group(teamOf(actor)))),
    binding('requesters', 'self-provisioner', [user('admin'), user('temporary-admin')]),
    binding(`${homeOf('admin')}/own`, 'admin', user('admin')),
    binding(`${homeOf('temporary-admin')}/own`, 'admin', user('temporary-admin'), EXPIRY),
    // Rights on one cluster, which must not spread to another or to Postern.
    ...['admin', 'temporary-admin'].map((actor) =>
      on(
        'west',
        binding(
          `${homeOf(actor)}/west`,
          'cluster-admin',
          user(actor),
          actor === 'admin' ? undefined : EXPIRY,
        ),
      ),
    ),
    on('west', binding('west', 'cluster-admin', user('temporary-dedicated'), EXPIRY)),
    binding('dedicated', 'dedicated-admins-cluster', [user('dedicated'), user('scoped')]),
    binding('temporary-dedicated', 'dedicated-admins-cluster', user('temporary-dedicated'), EXPIRY),
    // An account that holds the actor's rights for ever, for them to impersonate.
    ...ACTORS.map((actor) =>
      binding(`${homeOf(actor)}/robot`, 'admin', { kind: 'ServiceAccount', name: 'default' }),
    ),
  );

  const off = { subjects: [], metadata: { annotations: { [AUTOUPDATE]: 'false' } } };
  await admin.patch(`${RBAC}/clusterrolebindings/self-provisioners`, off);
  await admin.patch(`${RBAC}/namespaces/closed/rolebindings/dedicated-admins-project`, { subjects: [] });
  for (const actor of ACTORS) await admin.patch(deployersOf(actor), { subjects: [] });

  const scopes = { scoped: ['role:dedicated-admins-cluster:*', `role:admin:${homeOf('scoped')}`] };
  const clients = {};
  for (const actor of ACTORS) clients[actor] = await stack.user(actor, scopes[actor]);
  return clients;
}
