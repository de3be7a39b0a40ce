import { subjectOfUser, type AccessChange, Group, type SubjectReference, WhatIfReview } from '@postern/api';
import { storedGroupsOf } from '@postern/decision-index';
import type { InMemoryObjects } from '@postern/event-store';
import { Budget, type Principal, type User, grantsOf, withinBudget, weightOfText } from '@postern/rbac';
import { virtualGroupsOf } from '../explanations/memberships.js';
import { QueryCaller } from '../queries/query-caller.js';
import type { QueryContext } from '../queries/query-runner.js';
import { MAX_LIST_BYTES, jsonBytes } from '../queries/size-limits.js';
import { type Affected, affectedBy } from './affected.js';
import type { Overlay } from './overlay.js';
import { RightsDifference } from './rights-difference.js';

/** A second or two of work, spread over many time slices. */
const MAX_STEPS = 60_000_000;
const STEPS_PER_MENTION = 40;
const STEPS_PER_COMPARISON = 300;

function referenceTo({ type, name }: Principal): SubjectReference {
  return type === 'user' ? subjectOfUser(name) : { kind: 'Group', name };
}

/** The principal before and after the changes. A group is compared alone, and a user with all their groups. */
function usersOf(
  view: InMemoryObjects,
  overlay: Overlay,
): (principal: Principal, budget: Budget) => [User, User] {
  const edited = new Map(overlay.editsOf(Group).map(({ name, after }) => [name, new Set(after?.users)]));
  return ({ type, name }, budget) => {
    const member = { name: '', groups: [name] };
    if (type !== 'user') return [member, member];
    budget.spend(2 * edited.size);
    const groups = [...storedGroupsOf(view, name), ...virtualGroupsOf(name)];
    const kept = groups.filter((group) => !edited.has(group));
    const joined = [...edited].filter(([, members]) => members.has(name)).map(([group]) => group);
    return [
      { name, groups },
      { name, groups: [...kept, ...joined] },
    ];
  };
}

/** Who would gain and lose what. `hasMore` is set if anyone was left out, or could not be compared. */
export async function accessChanges(
  { caller, view, policy, now, pause }: QueryContext,
  overlay: Overlay,
): Promise<{ changes: AccessChange[]; hasMore: boolean }> {
  const difference = new RightsDifference(now);
  const beforeAndAfter = usersOf(view, overlay);
  // Whoever requests a project becomes its admin, and nothing that is stored is in that project.
  const callerAfterwards = new QueryCaller(overlay.policy, caller.user, WhatIfReview, now);

  function compare({ namespace, ...principal }: Affected, budget: Budget): AccessChange {
    budget.spend(STEPS_PER_COMPARISON);
    const [earlier, later] = beforeAndAfter(principal, budget);
    const before = { policy, grants: grantsOf(policy, earlier, namespace, now, budget) };
    const after = { policy: overlay.policy, grants: grantsOf(overlay.policy, later, namespace, now, budget) };
    return {
      subject: referenceTo(principal),
      namespace: namespace || undefined,
      gained: difference.subtract(after, before, namespace, budget),
      lost: difference.subtract(before, after, namespace, budget),
    };
  }

  const budget = new Budget(MAX_STEPS);
  const compared = new Set<string>();
  const changes: AccessChange[] = [];
  let [bytes, hasMore] = [0, false];
  for (const affected of affectedBy(view, policy, overlay, (group) => caller.mayRead(Group, group))) {
    await pause();
    const pair = JSON.stringify([affected.type, affected.name, affected.namespace]);
    withinBudget(() => budget.spend(STEPS_PER_MENTION * weightOfText(pair.length)));
    if (budget.isExhausted) return { changes, hasMore: true };
    if (compared.has(pair)) continue;
    compared.add(pair);
    (overlay.isNewProject(affected.namespace) ? callerAfterwards : caller).requireReviewer(
      affected.namespace,
    );

    const change = withinBudget(() => compare(affected, budget.part()));
    if (!change) hasMore = true;
    else if (change.gained.length + change.lost.length > 0) {
      bytes += jsonBytes(change);
      if (bytes > MAX_LIST_BYTES) return { changes, hasMore: true };
      changes.push(change);
    }
  }
  return { changes, hasMore };
}
