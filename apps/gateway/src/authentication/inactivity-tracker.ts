import { firstInactivityDeadline, type OAuthAccessToken } from '@postern/api';
import { LRUCache } from 'lru-cache';

const MAX_REPORT_INTERVAL_MS = 30_000;
/** The deadline of a token that has left the cache is requested again. */
const REMEMBERED_TOKENS = 100_000;

/** Tells the OAuth server of a use, and returns the new inactivity deadline. */
type Report = (tokenName: string) => Promise<number>;

interface TokenState {
  deadline: number;
  reportedAt: number;
  report?: Promise<void>;
}

/**
 * Enforces inactivity timeouts with one report per token and interval. Only deadlines that the
 * OAuth server has stored apply, so all replicas agree and an inactive token never becomes valid again.
 */
export class InactivityTracker {
  private readonly tokens = new LRUCache<string, TokenState>({
    maxSize: REMEMBERED_TOKENS,
    sizeCalculation: () => 1,
  });

  constructor(private readonly report: Report) {}

  /** Whether the token is still active. It waits only if the deadline known here has passed. */
  use(token: OAuthAccessToken, now: number): true | Promise<boolean> {
    const timeoutMs = (token.inactivityTimeoutSeconds ?? 0) * 1000;
    if (timeoutMs === 0) return true;
    const state = this.stateOf(token, timeoutMs);
    if (now >= state.deadline) return this.refresh(token, state, now).then(() => now < state.deadline);
    if (now - state.reportedAt >= Math.min(timeoutMs / 10, MAX_REPORT_INTERVAL_MS)) {
      // The token is known to be good, so this request need not fail with the report.
      this.refresh(token, state, now).catch(() => undefined);
    }
    return true;
  }

  private stateOf(token: OAuthAccessToken, timeoutMs: number): TokenState {
    const { uid = '', resourceVersion = '' } = token.metadata;
    const key = `${uid}/${resourceVersion}`;
    const known = this.tokens.get(key);
    if (known) return known;
    const deadline = firstInactivityDeadline(token);
    const state = { deadline, reportedAt: deadline - timeoutMs };
    this.tokens.set(key, state);
    return state;
  }

  private refresh(token: OAuthAccessToken, state: TokenState, now: number): Promise<void> {
    state.reportedAt = now;
    return (state.report ??= this.report(token.metadata.name)
      .then((deadline) => void (state.deadline = deadline))
      .finally(() => (state.report = undefined)));
  }
}
