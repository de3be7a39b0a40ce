import { useEffect, useEffectEvent, useRef } from 'react';
import type { Query } from './use-live.js';

/** The polling interval for changes that the user cannot watch, such as to a cluster binding that they may not read. */
export const POLL_INTERVAL_MS = 10_000;

/** Refetches a query when one of the watched lists that it depends on changes. */
export function useRefetchOn(query: Query<unknown>, ...lists: Query<unknown>[]): void {
  const seen = useRef<unknown[]>([]);
  const refetch = useEffectEvent(() => query.refetch());
  useEffect(() => {
    const before = seen.current;
    seen.current = lists.map(({ data }) => data);
    if (before.some((data, index) => data !== undefined && data !== seen.current[index])) refetch();
  });
}
