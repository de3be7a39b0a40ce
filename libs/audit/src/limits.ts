import type { AuditType } from '@postern/api';

/** Equal occurrences within one window share an entry, and the limits below are for one window. */
export const WINDOW_MS = 10 * 60_000;

/** How many entries a replica holds in memory. */
export const MAX_BUFFERED = 20_000;

/** All anonymous callers together get this many times the limits of one address. */
export const ANONYMOUS_SHARES = 10;

export type RecordedType = Exclude<AuditType, 'change' | 'entries-lost'>;

/**
 * How many entries one caller gets: first with all details, and then as summaries that keep the user and the project.
 * Each type has its own, so that a flood of refusals hides no Secret read.
 */
export const ENTRIES_PER_CALLER: Record<RecordedType, { detailed: number; summaries: number }> = {
  login: { detailed: 30, summaries: 1 },
  'login-failed': { detailed: 30, summaries: 50 },
  refusal: { detailed: 30, summaries: 20 },
  'token-issued': { detailed: 100, summaries: 100 },
  'secret-read': { detailed: 200, summaries: 100 },
  'cluster-write': { detailed: 300, summaries: 100 },
};
