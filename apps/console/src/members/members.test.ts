import { isStandard, membersOf, revocationOf } from './members.js';

const user = (name) => ({ kind: 'User', name });
const group = (name) => ({ kind: 'Group', name });
const account = (name, namespace) => ({ kind: 'ServiceAccount', name, namespace });
const binding = (name, role, ...subjects) => ({
  metadata: { name, namespace: 'shop' },
  roleRef: { kind: 'ClusterRole', name: role },
  subjects,
});

describe('the members of a project', () => {
  it("are its bindings' subjects, and then those of cluster bindings", () => {
    const paths = [
      { subject: user('ana'), binding: { kind: 'RoleBinding', name: 'team' } },
      { hidden: true, subject: user('ida'), binding: { kind: 'ClusterRoleBinding' } },
      {
        subject: group('system:holders:dedicated-admins-cluster'),
        binding: { kind: 'RoleBinding', name: 'dedicated-admins-project' },
        role: { kind: 'ClusterRole', name: 'dedicated-admins-project' },
        through: { subject: group('dedicated-admins'), binding: { kind: 'ClusterRoleBinding', name: 'ops' } },
      },
    ];
    const members = membersOf([binding('team', 'edit', user('zoe'), user('ana'))], paths);
    expect(members.map(({ subject, role, bindingName }) => [subject.name, role?.name, bindingName])).toEqual([
      ['ana', 'edit', 'team'],
      ['zoe', 'edit', 'team'],
      ['dedicated-admins', 'dedicated-admins-project', 'ops'],
      ['ida', undefined, undefined],
    ]);
  });

  it.each([
    [true, 'system:deployer', account('deployer')],
    [true, 'system:image-builder', account('builder', 'shop')],
    [true, 'system:image-puller', group('system:serviceaccounts:shop')],
    [false, 'system:image-puller', group('system:serviceaccounts:lab')],
    [false, 'system:image-puller', group('system:authenticated')],
    [false, 'system:deployer', account('deployer', 'lab')],
    [false, 'system:deployer', user('ben')],
    [false, 'admin', account('deployer')],
  ])('are standard (%s) with %s for %j, whatever the binding is called', (standard, role, subject) => {
    expect(membersOf([binding('system:deployers', role, subject)], []).map(isStandard)).toEqual([standard]);
  });

  it('lose every mention of a revoked account, and nobody else', () => {
    const team = binding(
      'team',
      'edit',
      account('bot'),
      account('bot', 'shop'),
      account('bot', 'lab'),
      user('bot'),
    );
    expect(revocationOf(team, account('bot', 'shop')).subjects).toEqual([account('bot', 'lab'), user('bot')]);
  });
});

describe('a revocation from a cluster binding', () => {
  const loggedIn = group('system:authenticated:oauth');

  it.each([
    ['deletes an ordinary one', undefined, user('ana'), { deletes: true, stopsRestoring: false }],
    ['stops a default subject from coming back', 'true', loggedIn, { deletes: false, stopsRestoring: true }],
    [
      'leaves a default one updated for an added subject',
      'true',
      user('ana'),
      { deletes: false, stopsRestoring: false },
    ],
    [
      'keeps an exempt one, which would come back for everyone',
      'false',
      user('ana'),
      { deletes: false, stopsRestoring: false },
    ],
  ])('%s', (_, autoupdate, subject, expected) => {
    const metadata = {
      name: 'self-provisioners',
      annotations: { 'rbac.authorization.kubernetes.io/autoupdate': autoupdate },
    };
    const provisioners = { ...binding('', 'self-provisioner', subject), metadata };
    expect(revocationOf(provisioners, subject)).toEqual({ subjects: [], ...expected });
  });
});
