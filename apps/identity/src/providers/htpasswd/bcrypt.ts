import { hash as computeHash, verify } from '@node-rs/bcrypt';
import { ConcurrencyLimiter } from '@postern/flow-control';

/** One of the four threads of Node.js's pool stays free: connecting to PostgreSQL and verifying tokens need it. */
const limiter = new ConcurrencyLimiter({
  name: 'bcrypt checks',
  perCaller: { running: 3, waiting: Infinity },
  maxWaitMs: 30_000,
});

export const bcryptMatches = (password: string, hash: string) =>
  limiter.run('all', () => verify(password, hash));

export const bcryptHash = (password: string, cost: number) =>
  limiter.run('all', () => computeHash(password, cost));
