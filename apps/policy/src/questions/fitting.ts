import { unlessSpent } from '@postern/rbac';

/** The most that a list of an answer holds. Two such lists and the question fit into a NATS message. */
export const ANSWER_BYTES = 2 * 1024 * 1024;

export const jsonBytes = (item: unknown) => Buffer.byteLength(JSON.stringify(item));

/** The first items that together stay within a size. It reads no further than that. */
export function fitting<T>(items: Iterable<T>, bytes: number, sizeOf: (item: T) => number = jsonBytes): T[] {
  const kept: T[] = [];
  let left = bytes;
  for (const item of items) {
    left -= sizeOf(item);
    if (left < 0) break;
    kept.push(item);
  }
  return kept;
}

/** Up to `count` items, or those that were found before a budget ran out. */
export function firstOf<T>(
  found: Iterable<T>,
  count: number,
): { items: T[]; hasMore: boolean; isSpent: boolean } {
  const items: T[] = [];
  const hasMore = unlessSpent(() => {
    for (const item of found) {
      if (items.length === count) return true;
      items.push(item);
    }
    return false;
  });
  return { items, hasMore: hasMore ?? true, isSpent: hasMore === undefined };
}

/** As many of who-can's names as an answer holds. The groups come first, since each stands for many users. */
export function fittingNames(all: { users: string[]; groups: string[] }) {
  const { length } = fitting([...all.groups, ...all.users], ANSWER_BYTES);
  return {
    users: all.users.slice(0, Math.max(0, length - all.groups.length)),
    groups: all.groups.slice(0, length),
    hasMore: length < all.groups.length + all.users.length,
  };
}
