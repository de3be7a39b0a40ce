import { ANNOTATIONS, type OffboardingFollowUp, quote, type Secret, SECRET_TYPES } from '@postern/api';
import { GROUPS } from '@postern/api';
import { reachOf } from '@postern/clusters';
import { CLUSTER, DEDICATED_ADMINS_CLUSTER, type Grant, grantsOf, ruleAllows } from '@postern/rbac';
import type { RuleSet } from '@postern/rbac';
import type { PastAccess } from './past-access.js';

const MAX_NAMES = 100;
const MAX_NAMES_IN_MESSAGE = 10;
const READING = ['get', 'list', 'watch'];

/** Which Secrets some grants let one read: all, or those of some names. */
type Readable = 'all' | string[];
type Access = Pick<PastAccess, 'policy' | 'user' | 'clusters' | 'leaver' | 'heldRoles'>;

function readableBy(
  grants: readonly Grant[],
  roles: { roleByKey(key: string): RuleSet | undefined },
): Readable {
  const names = new Set<string>();
  for (const key of new Set(grants.map(({ roleKey }) => roleKey))) {
    for (const { resourceNames = [], ...rule } of roles.roleByKey(key)?.rules ?? []) {
      if (!READING.some((verb) => ruleAllows(rule, { verb, resource: 'secrets' }))) continue;
      if (resourceNames.length === 0) return 'all';
      for (const name of resourceNames) names.add(name);
    }
  }
  return [...names].sort();
}

function listOf(names: readonly string[]): string {
  const shown = names.slice(0, MAX_NAMES_IN_MESSAGE).map((name) => quote(name));
  return shown.join(', ') + (names.length > shown.length ? ` and ${names.length - shown.length} more` : '');
}

/** For Secrets whose names Postern does not look up. */
function followUpOn(
  readable: Readable,
  where: string,
  place: Pick<OffboardingFollowUp, 'namespace' | 'cluster'> = {},
): OffboardingFollowUp[] {
  if (readable.length === 0) return [];
  const which = readable === 'all' ? 'every Secret' : `the Secrets named ${listOf(readable)}`;
  return [{ type: 'Secrets', ...place, message: `They could read ${which} ${where}.` }];
}

/** What their cluster-wide grants let them read, in Postern and on each cluster. */
export function secretsEverywhere({
  policy,
  user,
  clusters,
  leaver,
  heldRoles,
}: Access): OffboardingFollowUp[] {
  const isMaster = user.groups.includes(GROUPS.masters);
  const own = isMaster ? 'all' : readableBy(grantsOf(policy, user, CLUSTER, leaver.time), policy);
  const isDedicated = own !== 'all' && heldRoles.includes(DEDICATED_ADMINS_CLUSTER);
  const onClusters = clusters.flatMap((cluster) => {
    const [where, place] = [`cluster ${quote(cluster.name)}`, { cluster: cluster.name }];
    const whole = isMaster ? 'all' : readableBy(cluster.grantsOf(user, CLUSTER, leaver.time), cluster);
    if (whole === 'all') return followUpOn(whole, `in all of ${where}`, place);
    const grants = grantsOf(cluster.policy, user, CLUSTER, leaver.time);
    const inProjects = grants.filter(({ binding }) => reachOf(binding, cluster.name) === 'projects');
    const managed = isDedicated ? 'all' : readableBy(inProjects, cluster);
    return [
      ...followUpOn(whole, `in all of ${where}`, place),
      ...followUpOn(managed, `in the projects' namespaces on ${where}`, place),
    ];
  });
  return [
    ...followUpOn(own, 'in every project, system projects included'),
    ...(isDedicated ? followUpOn('all', 'in every user project, as a dedicated administrator') : []),
    ...onClusters,
  ];
}

const isIn = (project: string) => (grant: Grant) => grant.scope === project;

/** What a project's own bindings let them read in Postern. */
export const readableIn = ({ policy, user, leaver }: Access, project: string): Readable =>
  readableBy(grantsOf(policy, user, project, leaver.time).filter(isIn(project)), policy);

export function secretsOnClusters(
  { user, clusters, leaver }: Access,
  project: string,
): OffboardingFollowUp[] {
  return clusters.flatMap((cluster) =>
    followUpOn(
      readableBy(cluster.grantsOf(user, project, leaver.time).filter(isIn(project)), cluster),
      `in namespace ${quote(project)} on cluster ${quote(cluster.name)}`,
      { namespace: project, cluster: cluster.name },
    ),
  );
}

/** A pull secret holds a token of its account too. */
function accountOf({ type, metadata: { annotations = {} } }: Secret): string | undefined {
  const holdsToken = type === SECRET_TYPES.serviceAccountToken || type === SECRET_TYPES.dockercfg;
  return holdsToken ? annotations[ANNOTATIONS.serviceAccountName] : undefined;
}

/** `stored` are the project's Secrets at the time, if the caller may list them. */
export function secretsIn(
  project: string,
  readable: Readable,
  stored?: readonly Secret[],
): OffboardingFollowUp[] {
  const where = `in project ${quote(project)}`;
  if (!stored) return followUpOn(readable, where, { namespace: project });
  const named = readable === 'all' ? undefined : new Set(readable);
  const read = stored.filter(({ metadata }) => named?.has(metadata.name) ?? true);
  if (read.length === 0) return [];
  const secrets = read.flatMap((secret) => (accountOf(secret) ? [] : secret.metadata.name)).sort();
  const accounts = [...new Set(read.flatMap((secret) => accountOf(secret) ?? []))].sort();
  const parts = [
    ...(secrets.length > 0 ? [`the Secrets ${listOf(secrets)}`] : []),
    ...(accounts.length > 0 ? [`the tokens of the service accounts ${listOf(accounts)}`] : []),
  ];
  return [
    {
      type: 'Secrets',
      namespace: project,
      message: `In project ${quote(project)} they could read ${parts.join(', and ')}.`,
      secrets: secrets.slice(0, MAX_NAMES),
      serviceAccounts: accounts.slice(0, MAX_NAMES),
      truncated: Math.max(secrets.length, accounts.length) > MAX_NAMES || undefined,
    },
  ];
}
