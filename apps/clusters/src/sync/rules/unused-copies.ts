/**
 * An unused copy gives nobody anything. It stays for a while, because a gateway remembers for some minutes that a copy
 * exists, and because a revoked role is often granted again.
 */
export const KEEP_UNUSED_MS = 10 * 60_000;
export const MAX_UNUSED = 50;

/** When each unused object of one namespace was first seen to be unused, by UID. */
export type UnusedSince = ReadonlyMap<string, number>;

/** Decides which of the unused objects stay for now. The others are to be deleted. */
export function keptUnused(
  uids: readonly string[],
  known: UnusedSince | undefined,
  now: number,
): UnusedSince {
  const recent = uids
    .map((uid) => [uid, known?.get(uid) ?? now] as const)
    .filter(([, since]) => now < since + KEEP_UNUSED_MS);
  return new Map(recent.sort(([, a], [, b]) => b - a).slice(0, MAX_UNUSED));
}
