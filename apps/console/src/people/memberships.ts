import type { Group } from '@postern/api';
import { useMemo } from 'react';
import { groups } from '../api/resources.js';
import { useLiveIfAllowed } from '../api/use-live-if-allowed.js';

function groupsByUser(all: readonly Group[]): Map<string, string[]> {
  const byUser = new Map<string, string[]>();
  for (const { metadata, users } of all)
    for (const user of users) byUser.set(user, [...(byUser.get(user) ?? []), metadata.name]);
  return byUser;
}

/** The names of each user's groups. Undefined if the viewer may not read groups. */
export function useMemberships() {
  const { data } = useLiveIfAllowed(groups);
  return useMemo(() => data && groupsByUser(data), [data]);
}
