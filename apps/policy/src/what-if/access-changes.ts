import { subjectOfUser, type AccessChange, Group, type SubjectReference, WhatIfReview } from '@postern/api';
import { caveatsOfLists } from '@postern/clusters';
import { storedGroupsOf } from '@postern/decision-index';
import type { InMemoryObjects } from '@postern/event-store';
import { Budget, type Principal, type User, grantsOf, withinBudget, weightOfText } from '@postern/rbac';
import { accountProjectOf, type Grant, RulesTooComplexError } from '@postern/rbac';
import { virtualGroupsOf } from '../explanations/memberships.js';
import { QueryCaller } from '../queries/query-caller.js';
import type { QueryContext } from '../queries/query-runner.js';
import { MAX_LIST_BYTES, jsonBytes } from '../queries/size-limits.js';
import { bindingKindIn } from '../rbac/kinds.js';
import { type Affected, affectedBy } from './affected.js';
import { changesOn, exceptionsOn, isChange, reachAlike } from './cluster-changes.js';
import { ClusterComparisons } from './cluster-comparisons.js';
import type { Overlay } from './overlay.js';
import { type Difference, RightsDifference } from './rights-difference.js';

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

/** Whether the caller may know which role a grant gives: they may read its binding, or have sent it. */
function visibleTo(caller: QueryCaller, overlay: Overlay): (grant: Grant) => boolean {
  return ({ binding: { metadata } }) => {
    const { name, namespace } = metadata;
    const kind = bindingKindIn(namespace);
    return overlay.isEdited(kind, name, namespace) || caller.mayRead(kind, name, namespace);
  };
}

function ignoringBudget(error: unknown): undefined {
  if (!(error instanceof RulesTooComplexError)) throw error;
}

/** Who would gain and lose what. `hasMore` is set if anyone was left out, or could not be compared. */
export async function accessChanges(
  context: QueryContext,
  overlay: Overlay,
  { cluster, nameRoles }: WhatIfReview['spec'],
): Promise<{ changes: AccessChange[]; hasMore: boolean; notes: string[] | undefined }> {
  const { caller, view, policy, now, pause } = context;
  const difference = new RightsDifference(now, nameRoles ? visibleTo(caller, overlay) : undefined);
  const beforeAndAfter = usersOf(view, overlay);
  // Whoever requests a project becomes its admin, and nothing that is stored is in that project.
  const callerAfterwards = new QueryCaller(overlay.policy, caller.user, WhatIfReview, now);

  const clusters = new ClusterComparisons(context, overlay);
  if (cluster !== undefined) clusters.require(cluster);

  async function compare({ namespace, ...principal }: Affected, budget: Budget): Promise<Difference[]> {
    budget.spend(STEPS_PER_COMPARISON);
    const users = beforeAndAfter(principal, budget);
    const comparison = { users, namespace, now, difference, budget };
    const loadProjects = () => clusters.load([namespace, accountProjectOf(principal)], budget);
    if (cluster !== undefined) {
      await loadProjects();
      return changesOn(clusters.of(cluster), comparison);
    }

    const before = { policy, grants: grantsOf(policy, users[0], namespace, now, budget) };
    const after = {
      policy: overlay.policy,
      grants: grantsOf(overlay.policy, users[1], namespace, now, budget),
    };
    const general = difference.between(before, after, namespace, budget);
    const named = [...before.grants, ...after.grants].flatMap((grant) => grant.clusters ?? []);
    // Rights that someone has anyway may be new in a cluster, as when another role brings them to kube-system.
    const isMasked = !isChange(general) && !reachAlike(before.grants, after.grants);
    const others = [...clusters.reselecting(namespace), ...(isMasked ? clusters.connected : [])];
    const names = [...new Set([...named, ...others])].sort();
    if (names.length > 0) await loadProjects();
    const exceptions = names.flatMap((name) => exceptionsOn(clusters.of(name), general, comparison));
    return isChange(general) ? [general, ...exceptions] : exceptions;
  }

  const budget = new Budget(MAX_STEPS);
  const compared = new Set<string>();
  const changes: AccessChange[] = [];
  let [bytes, hasMore] = [0, false];
  const notes = cluster === undefined ? undefined : caveatsOfLists(clusters.of(cluster)[0]);
  const mayListMembers = (group: string) => caller.mayRead(Group, group);
  const isReselected = (project: string) => clusters.reselecting(project).length > 0;
  for (const affected of affectedBy(view, policy, overlay, mayListMembers, isReselected)) {
    await pause();
    const pair = JSON.stringify([affected.type, affected.name, affected.namespace]);
    withinBudget(() => budget.spend(STEPS_PER_MENTION * weightOfText(pair.length)));
    if (budget.isExhausted) return { changes, hasMore: true, notes };
    if (compared.has(pair)) continue;
    compared.add(pair);
    (overlay.isNewProject(affected.namespace) ? callerAfterwards : caller).requireReviewer(
      affected.namespace,
    );

    const found = await compare(affected, budget.part()).catch(ignoringBudget);
    if (!found) hasMore = true;
    for (const each of found ?? []) {
      const change = { subject: referenceTo(affected), namespace: affected.namespace || undefined, ...each };
      bytes += jsonBytes(change);
      if (bytes > MAX_LIST_BYTES) return { changes, hasMore: true, notes };
      changes.push(change);
    }
  }
  return { changes, hasMore, notes };
}
