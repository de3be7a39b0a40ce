import { Budget, unlessSpent, weightOfText } from './budget.js';
import type { Grant, IndexedBinding } from './indexed-binding.js';
import type { ReadonlyLists } from './lists.js';
import { type Attributes, CLUSTER, MASTERS, type RoleRef, namespaceOf } from './model.js';
import type { Policy } from './policy.js';
import { type Principal, confersIn } from './subjects.js';

const STEPS_PER_BINDING = 30;
const STEPS_PER_SUBJECT = 45;

export interface WhoCan {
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

interface Share {
  principal: Principal;
  grant: Grant;
}

function* liveShares(bindings: readonly IndexedBinding[], now: number, budget: Budget): Generator<Share> {
  for (const binding of bindings) {
    budget.spend(STEPS_PER_BINDING);
    if (now >= binding.expiresAt) continue;
    for (const grant of binding.grants) {
      budget.spend(STEPS_PER_SUBJECT * weightOfText(grant.subject.name.length));
      const { principal } = grant;
      if (principal) yield { principal, grant };
    }
  }
}

/** A share of a holders' group is one of each of its members. */
function* ofMembers(
  clusterWide: ReadonlyLists<IndexedBinding>,
  { principal, grant }: Share,
  now: number,
  budget: Budget,
): Generator<Share> {
  for (const member of liveShares(clusterWide.get(principal.name), now, budget)) {
    if (member.principal.type === 'holders' || !confersIn(member.grant, grant.scope)) continue;
    yield { principal: member.principal, grant: grant.heldThrough(member.grant) };
  }
}

/** Everyone who may do something. Each bound role is asked once, and only the bindings that allow are read. */
export function whoCan(policy: Policy, attributes: Attributes, now: number, budget = new Budget()): WhoCan {
  const [users, groups] = [new Set<string>(), new Set([MASTERS])];
  const grants: Grant[] = [];
  const missingRoles: RoleRef[] = [];
  const clusterWide = policy.bindingsIn(CLUSTER);

  function add({ principal, grant }: Share): void {
    (principal.type === 'user' ? users : groups).add(principal.name);
    grants.push(grant);
  }

  function addAllowedBy(roleKey: string, bindings: readonly IndexedBinding[]): void {
    const role = policy.roleByKey(roleKey);
    budget.spend(role?.stepsToFind(attributes) ?? STEPS_PER_BINDING);
    if (!role && bindings[0]) missingRoles.push(bindings[0].roleRef);
    if (!role?.allows(attributes)) return;
    for (const share of liveShares(bindings, now, budget)) {
      if (share.principal.type !== 'holders') add(share);
      else for (const member of ofMembers(clusterWide, share, now, budget)) add(member);
    }
  }

  const isComplete = unlessSpent(() => {
    for (const scope of new Set([namespaceOf(attributes), CLUSTER])) {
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
