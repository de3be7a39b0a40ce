import { withinBudget } from '@postern/rbac';

/** The largest size of a list in a response. Two such lists and the request fit into a NATS message. */
export const MAX_LIST_BYTES = 2 * 1024 * 1024;

export const jsonBytes = (item: unknown) => Buffer.byteLength(JSON.stringify(item));

export const unlessEmpty = <T>(items: T[]) => (items.length > 0 ? items : undefined);

/** The first items that together stay within a size. It reads no further than that. */
export function limitBytes<T>(
  items: Iterable<T>,
  bytes: number,
  sizeOf: (item: T) => number = jsonBytes,
): T[] {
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
export function limitCount<T>(
  found: Iterable<T>,
  count: number,
): { items: T[]; hasMore: boolean; isExhausted: boolean } {
  const items: T[] = [];
  const hasMore = withinBudget(() => {
    for (const item of found) {
      if (items.length === count) return true;
      items.push(item);
    }
    return false;
  });
  return { items, hasMore: hasMore ?? true, isExhausted: hasMore === undefined };
}

/** As many of who-can's names as fit in a response. Groups come first, because each stands for many users. */
export function limitNames(all: { users: string[]; groups: string[] }) {
  const { length } = limitBytes([...all.groups, ...all.users], MAX_LIST_BYTES);
  return {
    users: all.users.slice(0, Math.max(0, length - all.groups.length)),
    groups: all.groups.slice(0, length),
    hasMore: length < all.groups.length + all.users.length,
  };
}
