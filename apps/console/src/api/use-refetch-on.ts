import { useEffect, useEffectEvent, useRef } from 'react';
import type { Remote } from './use-live.js';

/** For what no watch of the person's can show, such as a cluster binding that they may not read. */
export const REFRESH_MS = 10_000;

/** Asks a question again when one of the watched lists that its answer depends on has changed. */
export function useRefetchOn(answer: Remote<unknown>, ...lists: Remote<unknown>[]): void {
  const seen = useRef<unknown[]>([]);
  const refetch = useEffectEvent(() => answer.refetch());
  useEffect(() => {
    const before = seen.current;
    seen.current = lists.map(({ data }) => data);
    if (before.some((data, index) => data !== undefined && data !== seen.current[index])) refetch();
  });
}
