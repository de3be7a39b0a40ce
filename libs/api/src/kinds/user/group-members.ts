import { providerSyncAnnotation } from '../config/provider-settings.js';
import type { Group } from './users.js';

export const SYNCED = 'synced';

/** The providers whose claims decide who is in the Group. */
export function managersOf(group: Group | undefined): string[] {
  const prefix = providerSyncAnnotation('');
  return Object.entries(group?.metadata.annotations ?? {}).flatMap(([key, value]) =>
    key.startsWith(prefix) && value === SYNCED ? key.slice(prefix.length) : [],
  );
}

export function hasNewEntries(now: readonly string[], before: readonly string[] = []): boolean {
  const known = new Set(before);
  return now.some((each) => !known.has(each));
}

/**
 * Whether a write can put someone new in a Group. Handing the Group to a provider lets that provider add
 * members, and taking it from a provider keeps the members that the provider would have removed.
 */
export function mayAddMembers(group: Group, previous: Group | undefined): boolean {
  const [managers, former] = [managersOf(group), managersOf(previous)];
  return (
    hasNewEntries(group.users, previous?.users) ||
    hasNewEntries(managers, former) ||
    (group.users.length > 0 && hasNewEntries(former, managers))
  );
}
