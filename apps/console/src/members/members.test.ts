import { isStandard, membersOf, subjectsWithout } from './members.js';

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
    expect(subjectsWithout(team, account('bot', 'shop'))).toEqual([account('bot', 'lab'), user('bot')]);
  });
});
