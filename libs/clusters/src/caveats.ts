/** What an answer about a cluster must admit, because the cluster knows things that Postern does not. */
import { RBAC_GROUP } from '@postern/api';
import { type Attributes, namespaceOf, type User } from '@postern/rbac';
import { type ClusterPolicy, ConnectedPolicy } from './cluster-policy.js';

const READING = ['get', 'list', 'watch'];

export const DECIDED_BY_POSTERN = "Postern decides this itself, also in a cluster's context.";
const OWN_BINDINGS = "The cluster's own bindings apply too, and Postern cannot see them.";
const FOR_EVERYONE =
  "The cluster's own bindings to system:authenticated apply to everyone who has a role there, and Postern cannot see them.";
const EXTENDED = 'Operators can add rules there that Postern cannot see';
const OWN_ROLES = `Holders of view, edit or admin may also get the cluster's own role of that name. ${EXTENDED}.`;

const isGuarded = (attributes: Attributes) =>
  !('path' in attributes) &&
  !READING.includes(attributes.verb) &&
  (attributes.group === RBAC_GROUP || attributes.resource === 'namespaces');

function whyStillRefused({ cluster: { spec, status } }: ConnectedPolicy, attributes: Attributes): string[] {
  const isBehind = spec.paused || status?.drift?.length;
  return [
    ...(isGuarded(attributes) ? ["Postern's admission policy in the cluster can still refuse this."] : []),
    ...(isBehind ? ['The cluster is paused or has drift, so it may lack the namespace or the role.'] : []),
  ];
}

/** How the cluster's own answer may differ from this decision. */
export function caveatsOfDecision(
  cluster: ClusterPolicy,
  { user, attributes, now }: { user: User; attributes: Attributes; now: number },
  decision: { allowed: boolean; because: string },
): string[] {
  if (decision.because === 'scopes' || decision.because === 'disabled') return [];
  if (!(cluster instanceof ConnectedPolicy)) return decision.allowed ? [] : [OWN_BINDINGS];
  if (decision.allowed) return whyStillRefused(cluster, attributes);
  if ('path' in attributes)
    return [
      'A cluster opens some paths to everyone, such as discovery, by bindings that Postern cannot see.',
    ];
  const namespace = namespaceOf(attributes);
  const held = cluster.heldBy(user, namespace, now);
  // The gateway refuses this itself.
  if (held.length === 0 && cluster.hasProject(namespace)) return [];
  const extended = held
    .flatMap(({ copy }) => copy.builtInRole ?? [])
    .map(
      (role) => `The cluster's own role "${role}" is bound too. ${EXTENDED}, so the cluster may allow this.`,
    );
  return [...extended, FOR_EVERYONE];
}

/** Whom and what a list of subjects or of rules may lack. */
export const caveatsOfLists = (cluster: ClusterPolicy): string[] =>
  cluster instanceof ConnectedPolicy
    ? [OWN_ROLES, FOR_EVERYONE, "The cluster's own users and service accounts are not listed."]
    : [OWN_BINDINGS];
