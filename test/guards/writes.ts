/** The writes that the actors try, in families that work on the same objects. */
import fc from 'fast-check';
import {
  CLUSTERS,
  EXPIRES_AT,
  PROJECTS,
  PROJECT_REQUESTS,
  RBAC,
  USERS,
  binding,
  collectionOf,
} from '../policy/objects.js';
import { on, pathOf, role, rule, user } from '../policy/objects.js';
import { AUTOUPDATE, EXPIRY, friendOf, homeOf, teamOf } from './world.js';

const { constant, constantFrom, oneof, tuple } = fc;

const creating = (object) => ({ method: 'post', path: collectionOf(object), body: object });
const patching = (path, body) => ({ method: 'patch', path, body });
const deleting = (path) => ({ method: 'delete', path });
const expiring = (time) => ({
  metadata: { annotations: { [EXPIRES_AT]: time && new Date(time).toISOString() } },
});

const expiries = constantFrom(null, null, EXPIRY, '2081');
const rules = constantFrom([], [rule('get', 'secrets')], [rule('*', '*', '*')]);

function withRoles(actor) {
  const home = homeOf(actor);
  const [own, lasting] = [
    role(`${home}/own`, []),
    binding(`${home}/lasting`, 'Role/own', user(friendOf(actor))),
  ];
  const [ownPath, lastingPath] = [`${collectionOf(own)}/own`, `${collectionOf(lasting)}/lasting`];
  const race = [creating(lasting), patching(ownPath, { rules: [rule('get', 'secrets')] })];
  return oneof(
    constant([deleting(lastingPath), creating(own), patching(ownPath, { rules: [] })]),
    constantFrom(race, race.toReversed()),
    rules.map((added) => [patching(ownPath, { rules: added })]),
    constant([deleting(lastingPath), deleting(ownPath), creating(own)]),
  );
}

function withBindings(actor) {
  const places = constantFrom(
    `${homeOf(actor)}/`,
    `${homeOf(actor)}/`,
    '',
    'openshift-config/',
    'dedicated-admin/',
  );
  const roles = constantFrom(
    'admin',
    'edit',
    'cluster-admin',
    'dedicated-admins-cluster',
    'system:build-controller',
  );
  const subjects = [user(actor), user(friendOf(actor))];
  const made = tuple(places, roles, expiries).map(([place, name, expiry]) =>
    binding(`${place}${actor}-${name.replace('system:', '')}`, name, subjects, expiry),
  );
  const asRobot = { 'impersonate-user': `system:serviceaccount:${homeOf(actor)}:default` };
  const asDedicated = { 'impersonate-user': 'system:serviceaccount:dedicated-admin:default' };
  return oneof(
    made.map((object) => [creating(object)]),
    tuple(made, constantFrom(asRobot, asDedicated)).map(([object, headers]) => [
      { ...creating(object), headers },
    ]),
    tuple(made, expiries).map(([object, expiry]) => [
      creating(object),
      patching(pathOf(object), expiring(expiry)),
    ]),
    constant([patching(`${RBAC}/namespaces/${homeOf(actor)}/rolebindings/team`, { subjects })]),
  );
}

function withClusters(actor) {
  const places = constantFrom(`${homeOf(actor)}/`, '');
  const roles = constantFrom('view', 'cluster-admin', 'dedicated-admins-cluster');
  const clusters = constantFrom(null, 'west', 'west', 'east', 'east,west');
  const subjects = [user(actor), user(friendOf(actor))];
  const made = tuple(places, roles, expiries, clusters).map(([place, name, expiry, names]) => {
    const object = binding(`${place}${actor}-${name}-somewhere`, name, subjects, expiry);
    return names ? on(names, object) : object;
  });
  const naming = (names) => ({ metadata: { annotations: { [CLUSTERS]: names } } });
  const viewers = `${RBAC}/clusterrolebindings/west-viewers`;
  const joining = patching(`${USERS}/groups/west-viewers`, { users: [friendOf(actor)] });
  const own = constantFrom(
    `${RBAC}/namespaces/${homeOf(actor)}/rolebindings/west`,
    `${RBAC}/clusterrolebindings/west`,
  );
  return oneof(
    tuple(made, clusters).map(([object, names]) => [
      creating(object),
      patching(pathOf(object), naming(names)),
    ]),
    tuple(made, expiries).map(([object, expiry]) => [
      creating(object),
      patching(pathOf(object), expiring(expiry)),
    ]),
    tuple(own, clusters).map(([path, names]) => [patching(path, naming(names))]),
    constantFrom([deleting(viewers), joining], [patching(viewers, naming(null)), joining]),
  );
}

function withGroups(actor) {
  const targets = constantFrom(
    ['ops', `${RBAC}/clusterrolebindings/ops`],
    ['appointed', `${RBAC}/clusterrolebindings/appointed`],
    ['keepers', `${RBAC}/namespaces/openshift-config/rolebindings/keepers`],
    ['keepers', `${RBAC}/namespaces/openshift-config/roles/keeper`],
    ['robots', `${RBAC}/namespaces/dedicated-admin/rolebindings/robots`],
  );
  const joining = (name) => patching(`${USERS}/groups/${name}`, { users: [friendOf(actor)] });
  const emptied = (path) => (path.includes('/roles/') ? { rules: [] } : { subjects: [] });
  return oneof(
    targets.map(([name, path]) => [deleting(path), joining(name)]),
    targets.map(([name, path]) => [patching(path, emptied(path)), joining(name)]),
    targets.map(([name, path]) => [patching(path, expiring('2001')), joining(name)]),
    constant([joining(teamOf(actor))]),
  );
}

function withIdentities(actor) {
  const lockedOut = `${USERS}/identities/htpasswd:boss`;
  const own = `htpasswd:${friendOf(actor)}`;
  return constantFrom(
    [deleting(lockedOut)],
    [patching(lockedOut, { extra: { preferred_username: 'nobody' } })],
    [patching(lockedOut, { user: { name: 'nobody', uid: 'gone' } })],
    [deleting(`${USERS}/users/boss`)],
    [patching(`${USERS}/users/boss`, { identities: [own] })],
    [deleting(`${USERS}/identities/${own}`)],
  );
}

function withDefaults(actor) {
  const paths = constantFrom(
    `${RBAC}/namespaces/closed/rolebindings/dedicated-admins-project`,
    `${RBAC}/namespaces/${homeOf(actor)}/rolebindings/system:deployers`,
    // A dedicated administrator whose grant does not expire may switch it on for everyone.
    ...(actor === 'dedicated' ? [] : [`${RBAC}/clusterrolebindings/self-provisioners`]),
  );
  return oneof(
    paths.map((path) => [deleting(path)]),
    paths.map((path) => [patching(path, expiring('2001'))]),
    paths.map((path) => [patching(path, { metadata: { annotations: { [AUTOUPDATE]: null } } })]),
  );
}

function withProject(actor) {
  const name = homeOf(actor);
  const request = { method: 'post', path: PROJECT_REQUESTS, body: { metadata: { name } } };
  return constantFrom([deleting(`${PROJECTS}/${name}`)], [request], [request, request]);
}

export const FAMILIES = { withRoles, withBindings, withClusters, withGroups, withIdentities, withDefaults };

/** It comes last, since it deletes what the others work on. */
export const LAST_FAMILY = withProject;

/** Each step is a few writes, which are sent concurrently or in sequence. */
export const stepsOf = (family, actor, seed, count) =>
  fc.sample(fc.record({ writes: family(actor), atOnce: fc.boolean() }), {
    seed,
    numRuns: count,
    unbiased: true,
  });
