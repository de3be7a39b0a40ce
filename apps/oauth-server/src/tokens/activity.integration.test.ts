import { Database } from '@postern/database';
import { createLogger } from '@postern/runtime';
import { useServers } from '@postern/testing';
import { MIGRATIONS } from '../storage.js';
import { TokenActivity } from './activity.js';

const minute = (count) => Date.parse('2030-01-01T00:00:00Z') + count * 60_000;
const token = (uid, inactivityTimeoutSeconds = 300) => ({
  metadata: { uid, creationTimestamp: '2030-01-01T00:00:00Z' },
  inactivityTimeoutSeconds,
});

describe('an inactivity timeout of five minutes', () => {
  let database;
  afterAll(() => database?.close());
  const servers = useServers();
  // Each use gets a new instance, as after a restart.
  const useAt = (subject, minutes) => new TokenActivity(database).recordUse(subject, minute(minutes));

  beforeAll(async () => {
    database = new Database(
      servers.settings.databaseUrl,
      'public',
      createLogger('test', { logLevel: 'error' }),
    );
    for (const { sql } of MIGRATIONS) await database.query(sql);
  });

  it('keeps a token that is used at minutes 4, 8 and 12', async () => {
    const busy = token('busy');
    expect([await useAt(busy, 4), await useAt(busy, 8), await useAt(busy, 12)]).toEqual(
      [9, 13, 17].map(minute),
    );
  });

  it('does not revive a token that is first used at minute 12', async () => {
    const idle = token('idle');
    expect([await useAt(idle, 12), await useAt(idle, 13)]).toEqual([minute(5), minute(5)]);
  });

  it('is not shortened by a report that arrives late', async () => {
    await useAt(token('raced'), 4);
    expect(await useAt(token('raced'), 3)).toBe(minute(9));
  });

  it('does not apply to a token without one', async () => {
    expect(await useAt(token('endless', 0), 10_000)).toBe(Infinity);
  });
});
