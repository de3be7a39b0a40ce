import { type AccessChange, Group, type SubjectReference, parseServiceAccountUserName } from '@postern/api';
import type { HeldObjects } from '@postern/event-store';
import { Budget, type Principal, type User, grantsOf, unlessSpent, weightOfText } from '@postern/rbac';
import { storedGroupsOf } from '@postern/resources';
import { virtualGroupsOf } from '../explanations/memberships.js';
import { ANSWER_BYTES, jsonBytes } from '../questions/fitting.js';
import type { QuestionContext } from '../questions/questions.js';
import { type Affected, affectedBy } from './affected.js';
import type { Draft } from './draft.js';
import { RightsDifference } from './rights-difference.js';

/** A second or two of work, in many slices. */
const MAX_STEPS = 60_000_000;
const STEPS_PER_MENTION = 40;
const STEPS_PER_COMPARISON = 300;

function referenceTo({ type, name }: Principal): SubjectReference {
  if (type !== 'user') return { kind: 'Group', name };
  const account = parseServiceAccountUserName(name);
  return account ? { kind: 'ServiceAccount', ...account } : { kind: 'User', name };
}

/** The principal before the draft and after it. A group counts by itself, and a user with all of their groups. */
function usersOf(view: HeldObjects, draft: Draft): (principal: Principal, budget: Budget) => [User, User] {
  const edited = new Map(
    draft
      .editsOf(Group)
      .map(({ before, after }) => [(before ?? after)?.metadata.name ?? '', new Set(after?.users)]),
  );
  return ({ type, name }, budget) => {
    if (type !== 'user')
      return [
        { name: '', groups: [name] },
        { name: '', groups: [name] },
      ];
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
  { asker, view, policy, now, pause }: QuestionContext,
  draft: Draft,
): Promise<{ changes: AccessChange[]; hasMore: boolean }> {
  const difference = new RightsDifference(now);
  const beforeAndAfter = usersOf(view, draft);

  function compare({ namespace, ...principal }: Affected, budget: Budget): AccessChange {
    budget.spend(STEPS_PER_COMPARISON);
    const [earlier, later] = beforeAndAfter(principal, budget);
    const before = { policy, grants: grantsOf(policy, earlier, namespace, now, budget) };
    const after = { policy: draft.policy, grants: grantsOf(draft.policy, later, namespace, now, budget) };
    return {
      subject: referenceTo(principal),
      namespace: namespace || undefined,
      gained: difference.beyond(after, before, namespace, budget),
      lost: difference.beyond(before, after, namespace, budget),
    };
  }

  const budget = new Budget(MAX_STEPS);
  const compared = new Set<string>();
  const changes: AccessChange[] = [];
  let [bytes, hasMore] = [0, false];
  for (const affected of affectedBy(view, policy, draft, (group) => asker.mayRead(Group, group))) {
    await pause();
    const pair = JSON.stringify([affected.type, affected.name, affected.namespace]);
    unlessSpent(() => budget.spend(STEPS_PER_MENTION * weightOfText(pair.length)));
    if (budget.isSpent) return { changes, hasMore: true };
    if (compared.has(pair)) continue;
    compared.add(pair);
    asker.requireReviewer(affected.namespace);

    const change = unlessSpent(() => compare(affected, budget.part()));
    if (!change) hasMore = true;
    else if (change.gained.length + change.lost.length > 0) {
      bytes += jsonBytes(change);
      if (bytes > ANSWER_BYTES) return { changes, hasMore: true };
      changes.push(change);
    }
  }
  return { changes, hasMore };
}
