export const WINDOW_SECONDS = 300;

/** Failures within a window. */
const LIMITS = { pair: 10, account: 50, address: 100 };

export interface Tally {
  /** Of this account from this address. */
  pair: number;
  /** Of this account from anywhere. */
  account: number;
  /** Of any account from this address. */
  address: number;
  /** Whether the account has logged in from this address lately. */
  familiar: boolean;
}

/** The counter that refuses a further attempt, if any. Failures from elsewhere never do so on their own. */
export function exhausted({ pair, account, address, familiar }: Tally): keyof typeof LIMITS | undefined {
  if (pair >= LIMITS.pair) return 'pair';
  if (familiar) return undefined;
  if (address >= LIMITS.address) return 'address';
  // Guesses spread over many addresses get one try each, and so does the account's owner.
  return account >= LIMITS.account && pair > 0 ? 'account' : undefined;
}

/** Directories ignore case, spacing and compatibility forms, so each spelling must not get its own tries. */
export function accountKey(username: string): string {
  return username
    .normalize('NFKD')
    .toUpperCase()
    .toLowerCase()
    .replace(/[\s\p{C}\p{M}]/gu, '');
}
