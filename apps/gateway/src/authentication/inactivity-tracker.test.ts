import { setImmediate as settled } from 'node:timers/promises';
import { InactivityTracker } from './inactivity-tracker.js';

const second = (count) => Date.parse('2030-01-01T00:00:00Z') + count * 1000;
const tokenWith = (inactivityTimeoutSeconds) => ({
  metadata: { name: 'sha256~a', creationTimestamp: '2030-01-01T00:00:00Z' },
  inactivityTimeoutSeconds,
});

/** The OAuth server gives these replies in order. */
function replyingWith(...replies) {
  const reports = [];
  const inactivity = new InactivityTracker(async (name) => {
    const reply = replies[reports.push(name) - 1];
    if (reply instanceof Error) throw reply;
    return second(reply);
  });
  return { inactivity, reports };
}

describe('InactivityTracker', () => {
  it('reports nothing of a token without a timeout', () => {
    const { inactivity, reports } = replyingWith();
    expect([inactivity.use(tokenWith(undefined), second(1e6)), reports]).toEqual([true, []]);
  });

  it('reports a busy token every 30 seconds, and never makes it wait', async () => {
    const { inactivity, reports } = replyingWith(
      ...Array.from({ length: 24 }, (_, index) => 330 + index * 30),
    );
    const token = tokenWith(300);
    for (let now = 0; now <= 720; now++) {
      expect(inactivity.use(token, second(now))).toBe(true);
      await settled();
    }
    expect(reports).toHaveLength(24);
  });

  it.each([
    ['another replica has kept active', 1020, true],
    ['has timed out', 300, false],
  ])('asks once about a token that %s', async (_, deadline, active) => {
    const { inactivity, reports } = replyingWith(deadline);
    const token = tokenWith(300);
    expect(await Promise.all([1, 2].map(() => inactivity.use(token, second(720))))).toEqual([active, active]);
    expect(reports).toHaveLength(1);
  });

  it('accepts a token while the OAuth server is down only until the known deadline', async () => {
    const { inactivity } = replyingWith(new Error('away'), new Error('away'));
    const token = tokenWith(300);
    expect(inactivity.use(token, second(240))).toBe(true);
    await settled();
    await expect(inactivity.use(token, second(300))).rejects.toThrow('away');
  });
});
