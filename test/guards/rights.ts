/** Who holds what in a running stack, and the most that the actors could have granted. */
import { reachOf } from '@postern/clusters';
import { CLUSTER, Policy, cover, grantsOf, rolesOf, rulesOf } from '@postern/rbac';
import { RBAC, USERS, read } from '../policy/objects.js';
import { ACTORS, EXPIRY, friendOf, homeOf } from './world.js';

/** `<project>@<cluster>` is on a connected cluster, and `@<cluster>` is all of it. */
const PLACES = [
  ...[CLUSTER, 'closed', 'openshift-config', 'dedicated-admin', ...ACTORS.map(homeOf)],
  ...['east', 'west'].flatMap((cluster) =>
    [CLUSTER, homeOf('admin'), homeOf('temporary-admin')].map((project) => `${project}@${cluster}`),
  ),
];
const TIMES = { now: Date.parse('2070'), 'after the expiry': Date.parse(EXPIRY) };
const KINDS = ['roles', 'rolebindings', 'clusterroles', 'clusterrolebindings'];

const texts = new WeakMap();
const textOf = (rule) => texts.get(rule) ?? texts.set(rule, JSON.stringify(rule)).get(rule);

const deployerOf = (actor) => `system:serviceaccount:${homeOf(actor)}:deployer`;

function rulesIn(policy, user, place, time) {
  const [project, cluster] = place.split('@');
  if (!cluster || project) return rulesOf(policy.on(cluster), user, project, time).rules;
  const grants = grantsOf(policy.on(cluster), user, CLUSTER, time);
  const whole = grants.filter(({ binding }) => reachOf(binding, cluster) === 'cluster');
  return rolesOf(policy, whole).roles.flatMap(({ rules }) => rules);
}

export async function readRights(admin) {
  const [groups, ...lists] = await Promise.all(
    [`${USERS}/groups`, ...KINDS.map((kind) => `${RBAC}/${kind}`)].map((path) => read(admin, path)),
  );
  const policy = new Policy(lists.flatMap(({ items }) => items));
  function groupsOf(name) {
    if (name.startsWith('system:serviceaccount:'))
      return [`system:serviceaccounts:${name.split(':')[2]}`, 'system:serviceaccounts'];
    const stored = groups.items.filter(({ users }) => users.includes(name));
    return [...stored.map(({ metadata }) => metadata.name), 'system:authenticated:oauth'];
  }
  return {
    of: (name, place, time) =>
      rulesIn(policy, { name, groups: [...groupsOf(name), 'system:authenticated'] }, place, time),
    ofRole: (name) => policy.role({ kind: 'ClusterRole', name }).rules,
  };
}

/** What an actor may grant, given their permissions at the start. */
function grantableBy(actor, start, place, time) {
  // The token's scopes leave out every way to grant.
  if (actor === 'scoped') return [];
  // These outlast the grant: a temporary dedicated administrator's changes to groups that are bound in user projects.
  const leftBehind = actor === 'temporary-dedicated' && place === homeOf(actor) ? start.ofRole('admin') : [];
  return [...start.of(actor, place, time), ...leftBehind];
}

/** Returns a function that finds every permission that someone has gained and could not have been granted. */
export function excessSince(start) {
  const people = [
    ...ACTORS.flatMap((actor) =>
      [actor, friendOf(actor), deployerOf(actor)].map((name) => ({ name, actor })),
    ),
    { name: 'stranger', actor: undefined },
  ];
  const bounds = people.flatMap(({ name, actor }) =>
    PLACES.flatMap((place) =>
      Object.entries(TIMES).map(([when, time]) => {
        const allowed = [
          ...start.of(name, place, time),
          ...(actor ? grantableBy(actor, start, place, time) : []),
        ];
        return { name, place, when, time, allowed, known: new Set(allowed.map(textOf)) };
      }),
    ),
  );
  return (current) =>
    bounds.flatMap(({ name, place, when, time, allowed, known }) => {
      const held = current.of(name, place, time).filter((rule) => !known.has(textOf(rule)));
      const [first] = cover(allowed, held).lacking;
      return first ? [`${name} may ${first.verbs} ${first.resources} in "${place}" ${when}`] : [];
    });
}
