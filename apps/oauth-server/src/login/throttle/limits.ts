export const WINDOW_SECONDS = 300;

/** How many failed logins are allowed within a window. */
const LIMITS = { pair: 10, account: 50, address: 100 };

type Limit = keyof typeof LIMITS;

export interface FailureCounts {
  /** Failures of this account from this address. */
  pair: number;
  /** Failures of this account from any address. */
  account: number;
  /** Failures of any account from this address. */
  address: number;
  /** Whether the account has logged in from this address recently. */
  known: boolean;
}

/** The limit that blocks the next attempt, if any. Failures from other addresses alone never block it. */
export function reachedLimit({ pair, account, address, known }: FailureCounts): Limit | undefined {
  if (pair >= LIMITS.pair) return 'pair';
  if (known) return undefined;
  if (address >= LIMITS.address) return 'address';
  // In a distributed attack each address gets one attempt, and so does the account's owner.
  return account >= LIMITS.account && pair > 0 ? 'account' : undefined;
}

/** Directories ignore case, spacing and compatibility forms, so all such spellings share one counter. */
export function accountKey(username: string): string {
  return username
    .normalize('NFKD')
    .toUpperCase()
    .toLowerCase()
    .replace(/[\s\p{C}\p{M}]/gu, '');
}
