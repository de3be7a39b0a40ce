import type { Column } from '../kind.js';
import type { ApiObject } from '../object.js';

const SECONDS = { s: 1, m: 60, h: 3600, d: 86_400, y: 365 * 86_400 };
type Unit = keyof typeof SECONDS;

/** Up to which age each pair of units is used. */
const FORMATS: [below: number, major: Unit, minor?: Unit][] = [
  [2 * SECONDS.m, 's'],
  [10 * SECONDS.m, 'm', 's'],
  [3 * SECONDS.h, 'm'],
  [8 * SECONDS.h, 'h', 'm'],
  [2 * SECONDS.d, 'h'],
  [8 * SECONDS.d, 'd', 'h'],
  [2 * SECONDS.y, 'd'],
  [8 * SECONDS.y, 'y', 'd'],
];

/** A duration as kubectl shows it, such as `3m20s` or `12d`. */
export function formatAge(milliseconds: number): string {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  const [, major = 'y', minor] = FORMATS.find(([below]) => seconds < below) ?? [];
  const rest = minor ? Math.floor((seconds % SECONDS[major]) / SECONDS[minor]) : 0;
  return `${Math.floor(seconds / SECONDS[major])}${major}${minor && rest > 0 ? `${rest}${minor}` : ''}`;
}

export const AGE: Column<ApiObject> = {
  name: 'Age',
  cell: ({ metadata }, now) =>
    metadata.creationTimestamp ? formatAge(now - Date.parse(metadata.creationTimestamp)) : '<unknown>',
};
