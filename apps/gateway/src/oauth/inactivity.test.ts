import { setImmediate as settled } from 'node:timers/promises';
import { Inactivity } from './inactivity.js';

const second = (count) => Date.parse('2030-01-01T00:00:00Z') + count * 1000;
const tokenWith = (inactivityTimeoutSeconds) => ({
  metadata: { name: 'sha256~a', creationTimestamp: '2030-01-01T00:00:00Z' },
  inactivityTimeoutSeconds,
});

/** The OAuth server gives these answers in turn. */
function answering(...answers) {
  const reports = [];
  const inactivity = new Inactivity(async (name) => {
    const answer = answers[reports.push(name) - 1];
    if (answer instanceof Error) throw answer;
    return second(answer);
  });
  return { inactivity, reports };
}

describe('Inactivity', () => {
  it('reports nothing of a token without a timeout', () => {
    const { inactivity, reports } = answering();
    expect([inactivity.use(tokenWith(undefined), second(1e6)), reports]).toEqual([true, []]);
  });

  it('reports a busy token every 30 seconds, and never makes it wait', async () => {
    const { inactivity, reports } = answering(...Array.from({ length: 24 }, (_, index) => 330 + index * 30));
    const token = tokenWith(300);
    for (let now = 0; now <= 720; now++) {
      expect(inactivity.use(token, second(now))).toBe(true);
      await settled();
    }
    expect(reports).toHaveLength(24);
  });

  it.each([
    ['another replica has kept active', 1020, true],
    ['has lapsed', 300, false],
  ])('asks once about a token that %s', async (_, lapsesAt, active) => {
    const { inactivity, reports } = answering(lapsesAt);
    const token = tokenWith(300);
    expect(await Promise.all([1, 2].map(() => inactivity.use(token, second(720))))).toEqual([active, active]);
    expect(reports).toHaveLength(1);
  });

  it('outlasts an outage of the OAuth server only until the deadline that it knows', async () => {
    const { inactivity } = answering(new Error('away'), new Error('away'));
    const token = tokenWith(300);
    expect(inactivity.use(token, second(240))).toBe(true);
    await settled();
    await expect(inactivity.use(token, second(300))).rejects.toThrow('away');
  });
});
