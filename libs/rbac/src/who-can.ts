import { GROUPS } from '@postern/api';
import { Budget, withinBudget, weightOfText } from './budget.js';
import { SEES_PROJECT, SEES_PROJECT_KEY } from './built-in-roles.js';
import type { Grant, IndexedBinding } from './indexed-binding.js';
import { type Attributes, CLUSTER, type RoleRef, namespaceOf } from './model.js';
import type { ReadonlyMultiMap } from './multimap.js';
import type { Policy } from './policy.js';
import { type Principal, holdersGroupAppliesIn } from './subjects.js';

const STEPS_PER_BINDING = 30;
const STEPS_PER_SUBJECT = 45;

interface WhoCan {
  /** Sorted, with accounts under their user names. */
  users: string[];
  /** Sorted. A holders' group is replaced by its members. */
  groups: string[];
  /** The namespace's own first. */
  grants: Grant[];
  missingRoles: RoleRef[];
  /** Whether the budget ran out, so that others may be allowed too. */
  isIncomplete: boolean;
}

/** Narrows a search to the bindings of one project, or to the cluster-wide ones. */
export interface WhoCanSearch {
  scope: string;
  /** Leaves out a grant, before a holders' group is replaced by its members. */
  skips: (grant: Grant) => boolean;
}

interface PrincipalGrant {
  principal: Principal;
  grant: Grant;
}

function* liveGrants(
  bindings: readonly IndexedBinding[],
  cluster: string | undefined,
  now: number,
  budget: Budget,
): Generator<PrincipalGrant> {
  for (const binding of bindings) {
    budget.spend(STEPS_PER_BINDING);
    if (now >= binding.expiresAt) continue;
    for (const stored of binding.grants) {
      budget.spend(STEPS_PER_SUBJECT * weightOfText(stored.subject.name.length));
      const grant = cluster === undefined ? stored : stored.on(cluster);
      const principal = grant?.principal;
      if (principal) yield { principal, grant };
    }
  }
}

/** Expands a grant to a holders' group into a grant to each of its members. */
function* membersOf(
  clusterWide: ReadonlyMultiMap<IndexedBinding>,
  { principal, grant }: PrincipalGrant,
  cluster: string | undefined,
  now: number,
  budget: Budget,
): Generator<PrincipalGrant> {
  for (const member of liveGrants(clusterWide.get(principal.name), cluster, now, budget)) {
    if (!member.grant.givesRole) continue;
    if (member.principal.type === 'holders' || !holdersGroupAppliesIn(member.grant, grant.scope)) continue;
    yield { principal: member.principal, grant: grant.heldThrough(member.grant) };
  }
}

/** Everyone who may do something. Each bound role is evaluated once, and only bindings that allow are read. */
export function whoCan(
  policy: Policy,
  attributes: Attributes,
  now: number,
  budget = new Budget(),
  search?: WhoCanSearch,
): WhoCan {
  const [users, groups] = [new Set<string>(), new Set([GROUPS.masters])];
  const grants: Grant[] = [];
  const missingRoles: RoleRef[] = [];
  const clusterWide = policy.bindingsIn(CLUSTER);
  const { cluster } = policy;
  const isSeeing = cluster === undefined && SEES_PROJECT.allows(attributes);

  function add({ principal, grant }: PrincipalGrant): void {
    (principal.type === 'user' ? users : groups).add(principal.name);
    grants.push(grant);
  }

  function addAllowedBy(roleKey: string, bindings: readonly IndexedBinding[]): void {
    const role = policy.roleByKey(roleKey);
    budget.spend(role?.stepsToFind(attributes) ?? STEPS_PER_BINDING);
    if (!role && bindings[0]) missingRoles.push(bindings[0].roleRef);
    const allows = role?.allows(attributes);
    if (!allows && !isSeeing) return;
    const candidates = allows ? bindings : bindings.filter(({ clusters }) => clusters);
    for (const found of liveGrants(candidates, cluster, now, budget)) {
      if (!(found.grant.givesRole || (isSeeing && found.grant.roleKey === SEES_PROJECT_KEY))) continue;
      if (search?.skips(found.grant)) continue;
      if (found.principal.type !== 'holders') add(found);
      else for (const member of membersOf(clusterWide, found, cluster, now, budget)) add(member);
    }
  }

  const isComplete = withinBudget(() => {
    for (const scope of search ? [search.scope] : new Set([namespaceOf(attributes), CLUSTER])) {
      for (const [roleKey, bindings] of policy.bindingsIn(scope)) addAllowedBy(roleKey, bindings);
    }
    return true;
  });
  return {
    users: [...users].sort(),
    groups: [...groups].sort(),
    grants,
    missingRoles,
    isIncomplete: !isComplete,
  };
}
