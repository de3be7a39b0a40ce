import { annotated } from '@postern/api';
import { can } from '@postern/default-rules';
import { reconcileBinding, reconcileRole } from './autoupdate.js';
import { clusterBinding, clusterRole, group, aggregateTo, user } from './declare.js';

const AUTOUPDATE = 'rbac.authorization.kubernetes.io/autoupdate';
const [pods, nodes] = [can('get list', [''], 'pods'), can('get', [''], 'nodes')];

describe('a default role', () => {
  const wanted = clusterRole('reader', [pods], { labels: { tier: 'gold', team: 'ops' } });

  it('regains its rules and labels, and keeps what was added or edited', () => {
    const existing = clusterRole('reader', [nodes], { labels: { tier: 'tin' } });
    expect(reconcileRole(wanted, existing)).toEqual(
      clusterRole('reader', [nodes, pods], { labels: { tier: 'tin', team: 'ops' } }),
    );
  });

  it('gains no rule that it already covers', () => {
    const existing = { ...wanted, rules: [can('*', [''], 'pods')] };
    expect(reconcileRole(wanted, existing)).toEqual(existing);
  });

  it('regains its selectors', () => {
    const aggregating = (...roles) => clusterRole('sum', [], { aggregates: roles.map(aggregateTo) });
    expect(reconcileRole(aggregating('a'), aggregating('b'))).toEqual(aggregating('b', 'a'));
  });

  it('is left alone when autoupdate is "false"', () => {
    const existing = annotated(clusterRole('reader', []), { [AUTOUPDATE]: 'false' });
    expect(reconcileRole(wanted, existing)).toEqual(existing);
  });
});

describe('a default binding', () => {
  const wanted = clusterBinding('admins', 'cluster-admin', group('ops'));

  it('regains its subjects, and keeps added ones', () => {
    expect(reconcileBinding(wanted, clusterBinding('admins', 'cluster-admin', user('ana')))).toEqual(
      clusterBinding('admins', 'cluster-admin', user('ana'), group('ops')),
    );
  });

  it('keeps no subject of a binding with the same name and another role', () => {
    expect(reconcileBinding(wanted, clusterBinding('admins', 'view', user('mallory')))).toEqual(wanted);
  });
});
