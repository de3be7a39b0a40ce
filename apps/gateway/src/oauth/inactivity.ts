import { firstLapse, type OAuthAccessToken } from '@postern/api';
import { LRUCache } from 'lru-cache';

const MAX_REPORT_INTERVAL_MS = 30_000;
/** The deadline of one that has been forgotten is asked for again. */
const REMEMBERED_TOKENS = 100_000;

/** Tells the OAuth server of a use, and learns when the token lapses now. */
type Report = (tokenName: string) => Promise<number>;

interface Known {
  lapsesAt: number;
  reportedAt: number;
  report?: Promise<void>;
}

/**
 * Enforces inactivity timeouts with one report per token and interval. Only deadlines that the
 * OAuth server has stored count, so all replicas agree and a lapsed token never comes back.
 */
export class Inactivity {
  private readonly known = new LRUCache<string, Known>({
    maxSize: REMEMBERED_TOKENS,
    sizeCalculation: () => 1,
  });

  constructor(private readonly report: Report) {}

  /** Whether the token is still active. The answer waits only if the deadline known here has passed. */
  use(token: OAuthAccessToken, now: number): true | Promise<boolean> {
    const timeoutMs = (token.inactivityTimeoutSeconds ?? 0) * 1000;
    if (timeoutMs === 0) return true;
    const known = this.knownOf(token, timeoutMs);
    if (now >= known.lapsesAt) return this.refresh(token, known, now).then(() => now < known.lapsesAt);
    if (now - known.reportedAt >= Math.min(timeoutMs / 10, MAX_REPORT_INTERVAL_MS)) {
      // The token is known to be good, so this request need not fail with the report.
      this.refresh(token, known, now).catch(() => undefined);
    }
    return true;
  }

  private knownOf(token: OAuthAccessToken, timeoutMs: number): Known {
    const { uid = '', resourceVersion = '' } = token.metadata;
    const key = `${uid}/${resourceVersion}`;
    let known = this.known.get(key);
    if (!known) {
      const lapsesAt = firstLapse(token);
      this.known.set(key, (known = { lapsesAt, reportedAt: lapsesAt - timeoutMs }));
    }
    return known;
  }

  private refresh(token: OAuthAccessToken, known: Known, now: number): Promise<void> {
    known.reportedAt = now;
    return (known.report ??= this.report(token.metadata.name)
      .then((lapsesAt) => void (known.lapsesAt = lapsesAt))
      .finally(() => (known.report = undefined)));
  }
}
