import {
  type AccessChange,
  Group,
  type ManifestOutcome,
  type SubjectReference,
  WhatIfReview,
} from '@postern/api';
import { badRequest, parseServiceAccountUserName } from '@postern/api';
import type { ObjectReader } from '@postern/event-store';
import { type Policy, type Principal, type User, grantsOf } from '@postern/rbac';
import { Asker } from '../explanations/asker.js';
import { ANSWER_BYTES, fitting } from '../explanations/fitting.js';
import { storedGroupsOf, virtualGroupsOf } from '../explanations/memberships.js';
import { affectedBy } from './affected.js';
import { Draft } from './draft.js';
import { manifestsOf } from './manifests.js';
import { Rehearsal } from './rehearsal.js';
import { RightsDifference } from './rights-difference.js';

/** For trying the manifests, and again for comparing. Neither can pause: the view must not move under the draft. */
const CPU_BUDGET_MICROSECONDS = 1_500_000;

/** Returns what tells whether the budget is spent. */
function cpuBudget(): () => boolean {
  const start = process.cpuUsage();
  return () => process.cpuUsage(start).user > CPU_BUDGET_MICROSECONDS;
}

function rehearse(
  rehearsal: Rehearsal,
  { namespace = 'default', ...spec }: WhatIfReview['spec'],
): ManifestOutcome[] {
  const isSpent = cpuBudget();
  return (['apply', 'delete'] as const).flatMap((action) =>
    manifestsOf(spec[action], `spec.${action}`, namespace).map((manifest) => {
      if (isSpent()) throw badRequest('trying these manifests takes too long; ask about fewer at a time');
      return rehearsal.try(action, manifest);
    }),
  );
}

function referenceTo({ type, name }: Principal): SubjectReference {
  if (type !== 'user') return { kind: 'Group', name };
  const account = parseServiceAccountUserName(name);
  return account ? { kind: 'ServiceAccount', ...account } : { kind: 'User', name };
}

/** The principal before the draft and after it. A group counts by itself, and a user with all of their groups. */
function usersOf(view: ObjectReader, draft: Draft): (principal: Principal) => [User, User] {
  const edited = draft.editsOf(Group).map(({ before, after }) => ({
    name: (before ?? after)?.metadata.name ?? '',
    members: new Set(after?.users),
  }));
  return ({ type, name }) => {
    if (type !== 'user')
      return [
        { name: '', groups: [name] },
        { name: '', groups: [name] },
      ];
    const groups = [...storedGroupsOf(view, name), ...virtualGroupsOf(name)];
    const kept = groups.filter((group) => !edited.some(({ name }) => name === group));
    const joined = edited.filter(({ members }) => members.has(name)).map(({ name }) => name);
    return [
      { name, groups },
      { name, groups: [...kept, ...joined] },
    ];
  };
}

/** Who would gain and lose what, if the caller applied and deleted the manifests. It changes nothing. */
export function preview(
  view: ObjectReader,
  current: Policy,
  caller: User,
  spec: WhatIfReview['spec'],
  now: number,
): NonNullable<WhatIfReview['status']> {
  const asker = new Asker(current, caller, WhatIfReview);
  const draft = new Draft(view, current);
  const objects = rehearse(new Rehearsal(draft, { user: caller }, now), spec);

  const difference = new RightsDifference(now);
  const beforeAndAfter = usersOf(view, draft);
  const progress = { isComplete: false };

  function* accessChanges(): Generator<AccessChange> {
    const isSpent = cpuBudget();
    const compared = new Set<string>();
    for (const { namespace, ...principal } of affectedBy(view, current, draft, (group) =>
      asker.mayRead(Group, group),
    )) {
      if (isSpent()) return;
      const pair = JSON.stringify([principal.type, principal.name, namespace]);
      if (compared.has(pair)) continue;
      compared.add(pair);
      asker.requireReviewer(namespace);

      const [earlier, later] = beforeAndAfter(principal);
      const before = { policy: current, grants: grantsOf(current, earlier, namespace, now) };
      const after = { policy: draft.policy, grants: grantsOf(draft.policy, later, namespace, now) };
      const [gained, lost] = [
        difference.beyond(after, before, namespace),
        difference.beyond(before, after, namespace),
      ];
      if (gained.length + lost.length > 0)
        yield { subject: referenceTo(principal), namespace: namespace || undefined, gained, lost };
    }
    progress.isComplete = true;
  }

  const changes = fitting(accessChanges(), ANSWER_BYTES);
  const listed = fitting(objects, ANSWER_BYTES);
  return {
    objects: listed,
    changes,
    truncated: !progress.isComplete || listed.length < objects.length || undefined,
  };
}
