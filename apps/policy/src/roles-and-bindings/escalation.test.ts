import { annotated } from '@postern/api';
import { can } from '@postern/default-rules';
import { Budget, EVERYTHING, EXPIRES_AT, Policy } from '@postern/rbac';
import {
  clusterBinding,
  clusterRole,
  localBinding,
  localRole,
  aggregateTo,
  user,
} from '../defaults/declare.js';
import { Writer } from '../rbac/writer.js';
import { couldCreate, whyNotWriteBinding, whyNotWriteRole } from './escalation.js';

const RBAC = 'rbac.authorization.k8s.io';
const [pods, secrets, nodes] = ['pods', 'secrets', 'nodes'].map((resource) => can('get', [''], resource));
const until = (hour, binding) => annotated(binding, { [EXPIRES_AT]: `2030-01-01T${hour}:00:00Z` });
const inShop = (role, name = 'ben') => localBinding('shop', name, role, user(name));
const [bound, unbound] = ['bound', 'unbound'].map((name) => localRole('shop', name, [pods, secrets]));

const policy = new Policy([
  clusterRole('cluster-admin', EVERYTHING),
  clusterRole('admin', [pods, secrets, can('get', [''], 'services'), can('create', RBAC, 'rolebindings')]),
  clusterRole('view', [pods]),
  clusterRole('dedicated-reader', [pods]),
  clusterRole('binder', [can('bind', RBAC, 'clusterroles', 'ledger dedicated-reader')]),
  clusterRole('escalator', [can('escalate', RBAC, 'roles')]),
  bound,
  unbound,
  inShop(bound, 'bea'),
  inShop('admin', 'ana'),
  inShop('escalator', 'esther'),
  until(14, inShop('admin', 'tom')),
  clusterBinding('vera', 'view', user('vera')),
  clusterBinding('bert', 'binder', user('bert')),
  until(14, clusterBinding('tina', 'cluster-admin', user('tina'))),
]);

const as = (name) =>
  new Writer(policy, { user: { name, groups: [] } }, Date.parse('2030-01-01T12:00:00Z'), new Budget());
const ALLOWED = 'allowed';
const NOT_HELD = 'not currently held';
const TEMPORARY = 'only until then';
const outcome = (denial) => denial?.message ?? ALLOWED;

describe('a binding', () => {
  const readers = clusterBinding('readers', 'dedicated-reader', user('ben'));
  const withCarl = { ...inShop('admin'), subjects: [user('ben'), user('carl')] };

  it.each([
    ['to a role that one covers', 'ana', inShop('view'), undefined, ALLOWED],
    ['to a greater role', 'ana', inShop('cluster-admin'), undefined, NOT_HELD],
    ['cluster-wide, of local rights', 'ana', clusterBinding('b', 'view', user('ben')), undefined, NOT_HELD],
    ['to a missing role', 'ana', inShop('ledger'), undefined, '"ledger" not found'],
    ['to a missing role that one may bind', 'bert', inShop('ledger'), undefined, ALLOWED],
    ['to a dedicated role that one only covers', 'vera', readers, undefined, 'needs the verb "bind"'],
    ['to a dedicated role that one may bind', 'bert', readers, undefined, ALLOWED],
    ["that expires with one's own", 'tom', until(14, inShop('admin')), undefined, ALLOWED],
    ["that outlasts one's own", 'tom', until(15, inShop('view')), undefined, TEMPORARY],
    ['with no expiry, by a temporary admin', 'tom', inShop('view'), undefined, TEMPORARY],
    ['with no expiry, by a temporary right to bind', 'tina', readers, undefined, TEMPORARY],
    ['that loses its expiry', 'tom', inShop('admin', 'tom'), until(14, inShop('admin', 'tom')), TEMPORARY],
    ['that gains a subject with no expiry', 'tom', withCarl, inShop('admin'), TEMPORARY],
    ['that only loses a subject', 'tom', inShop('admin'), withCarl, ALLOWED],
    ['that loses a subject, of a role not held', 'vera', inShop('admin'), withCarl, NOT_HELD],
  ])('%s', (_what, name, binding, previous, expected) => {
    expect(outcome(whyNotWriteBinding(as(name), binding, previous))).toContain(expected);
  });

  it('could be created only by someone who may also create bindings', () => {
    expect(['ana', 'vera'].map((name) => couldCreate(as(name), inShop('view')))).toEqual([true, false]);
  });
});

describe('a role', () => {
  const withRules = (role, ...rules) => ({ ...role, rules });
  const services = can('get', [''], 'services');
  const aggregating = clusterRole('sum', [], { aggregates: [aggregateTo('admin')] });
  const plain = clusterRole('plain', [secrets]);

  it.each([
    ['of rules that one holds', 'ana', unbound, undefined, ALLOWED],
    ['with a rule that one lacks', 'ana', withRules(unbound, nodes), undefined, NOT_HELD],
    ['with such a rule, given escalate', 'esther', withRules(unbound, nodes), undefined, ALLOWED],
    ['that nobody holds, by a temporary admin', 'tom', withRules(unbound, services), unbound, ALLOWED],
    ['that is bound with no expiry, widened by one', 'tom', withRules(bound, services), bound, TEMPORARY],
    ['that is bound with no expiry, narrowed by one', 'tom', withRules(bound, pods), bound, ALLOWED],
    ['that a permanent binding already names', 'tom', bound, undefined, TEMPORARY],
    ['that aggregates', 'vera', aggregating, undefined, 'cluster-admin privileges'],
    ['that stops aggregating', 'vera', clusterRole('sum', []), aggregating, 'cluster-admin privileges'],
    [
      'that aggregates, by a temporary cluster-admin',
      'tina',
      aggregating,
      undefined,
      'cluster-admin privileges',
    ],
    [
      'that one labels as a part of view',
      'tina',
      clusterRole('plain', [secrets], { labels: aggregateTo('view') }),
      plain,
      TEMPORARY,
    ],
  ])('%s', (_what, name, role, previous, expected) => {
    expect(outcome(whyNotWriteRole(as(name), role, previous))).toContain(expected);
  });
});
