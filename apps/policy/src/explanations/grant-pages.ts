/** Pages of grants, ordered by project. Each page is answered from the policy of its own moment. */
import { badRequest } from '@postern/api';
import { type Grant, principalKey } from '@postern/rbac';
import { z } from 'zod';

export const GRANTS_PER_PAGE = 1_000;

/** Where a page ended: after a grant, or without a key after a whole project. */
export interface Cursor {
  scope: string;
  key?: string | undefined;
}

const cursorSchema = z.object({ scope: z.string().regex(/^[a-z\d*-]{0,63}$/), key: z.string().optional() });

export const encodeCursor = (cursor: Cursor) => Buffer.from(JSON.stringify(cursor)).toString('base64url');

export function decodeCursor(token: string | undefined): Cursor | undefined {
  if (token === undefined) return undefined;
  try {
    return cursorSchema.parse(JSON.parse(Buffer.from(token, 'base64url').toString()));
  } catch {
    throw badRequest("spec.continue must be an earlier answer's status.continue");
  }
}

const versionOf = (grant?: Grant) => (grant?.binding.metadata.resourceVersion ?? '').padStart(16, '0');

/**
 * A binding that changes between two pages moves to the end of its project, so it may be listed twice but is never
 * skipped. The key has no binding's name, which the caller may have no right to know.
 */
function keyOf(grant: Grant): string {
  const { principal } = grant.through ?? grant;
  const holders = grant.through ? grant.subject.name : '';
  return `${versionOf(grant)} ${holders} ${versionOf(grant.through)} ${principal ? principalKey(principal) : ''}`;
}

export const cursorAfter = (grant: Grant): Cursor => ({ scope: grant.scope, key: keyOf(grant) });

/** Whether a page that starts at the cursor has anything left to list of this scope. */
export const isAhead = (scope: string, cursor: Cursor | undefined) =>
  !cursor || scope > cursor.scope || (scope === cursor.scope && cursor.key !== undefined);

/** Those items of one scope that follow the cursor, in the order of the pages. */
export function following<T extends { grant: Grant }>(items: readonly T[], cursor: Cursor | undefined): T[] {
  return items
    .map((item) => ({ item, key: keyOf(item.grant) }))
    .filter(({ item, key }) => item.grant.scope !== cursor?.scope || key > (cursor.key ?? ''))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ item }) => item);
}
