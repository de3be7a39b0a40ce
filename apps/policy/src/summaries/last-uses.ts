import type { HeldRole } from '@postern/api';
import type { Queryable } from '@postern/database';
import type { GrantUsage } from '../usage/grant-usage.js';

/** Adds when each grant last allowed a request of the user, or without one of anybody, unless that was before `since`. */
export async function withLastUses(
  usage: GrantUsage,
  database: Queryable,
  grants: readonly HeldRole[],
  user: string | undefined,
  since: number,
): Promise<HeldRole[]> {
  // The row for all user projects has no binding of its own, and a use there counts for the cluster binding too.
  const bindings = grants.map(({ binding, through }) =>
    binding.inUserProjects && through ? through.binding : binding,
  );
  const times = await usage.lastUses(
    bindings.map(({ namespace = '', name = '' }) => ({ namespace, binding: name, user })),
    database,
  );
  return grants.map((grant, index) => {
    const [usedAt = 0, binding] = [times[index], bindings[index]];
    // An earlier use was of an earlier binding of that name.
    const grantedAt = Date.parse(binding?.subjectAddedAt ?? binding?.createdAt ?? '') || 0;
    return usedAt > 0 && usedAt >= Math.max(since, grantedAt)
      ? { ...grant, lastUsedAt: new Date(usedAt).toISOString() }
      : grant;
  });
}
