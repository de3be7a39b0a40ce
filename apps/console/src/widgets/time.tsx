import { useEffect, useReducer } from 'react';
import { serverNow } from '../api/server-clock.js';
import { relativeTime } from './relative-time.js';

const TICK_MS = 15_000;
const exact = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'long' });

export const exactTime = (at: string | number) => exact.format(new Date(at));

export function useNow(): number {
  const [, tick] = useReducer((ticks: number) => ticks + 1, 0);
  useEffect(() => {
    const timer = setInterval(tick, TICK_MS);
    return () => clearInterval(timer);
  }, []);
  return serverNow();
}

/** A time relative to now, with the exact time as its tooltip. `past` keeps clock skew from showing a future time. */
export function Time({ at, past }: { at: string | number | undefined; past?: boolean }) {
  const now = useNow();
  const date = new Date(at ?? NaN);
  if (Number.isNaN(date.getTime())) return null;
  return (
    <time dateTime={date.toISOString()} title={exact.format(date)}>
      {relativeTime(past ? Math.min(date.getTime(), now) : date.getTime(), now)}
    </time>
  );
}
