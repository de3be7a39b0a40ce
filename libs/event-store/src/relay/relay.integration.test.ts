import { User } from '@postern/api';
import { EVENT_STREAM, eventSubject } from '@postern/contracts';
import { eventually } from '@postern/testing';
import { upTo, user, useStores } from '../stores.suite.js';
import { RelayLock } from './relay-lock.js';

const { open, events, nats, cutLogAfter } = useStores();
const online = { online: true };
const streams = async () => (await nats().jetstreamManager()).streams;

async function expectStreamToEqualLog() {
  const log = await events();
  const api = await streams();
  await eventually(async () => {
    expect((await api.info(EVENT_STREAM)).state.messages).toBe(log.length);
    const messages = await Promise.all(upTo(log.length).map((seq) => api.getMessage(EVENT_STREAM, { seq })));
    expect(messages.map((message) => [message.subject, message.json()])).toEqual(
      log.map((event) => [eventSubject(event.type), event]),
    );
  });
}

it('copies each event once and in order, whichever replica wrote it', async () => {
  const replicas = await Promise.all([open('identity', online), open('identity', online)]);
  await Promise.all(upTo(100).map((n) => replicas[n % 2].put(User, user(`user-${n}`))));
  await expectStreamToEqualLog();
});

it('carries an object of nearly 3 MiB', async () => {
  await (await open('identity', online)).put(User, user('ben', { fullName: 'x'.repeat(3_000_000) }));
  await expectStreamToEqualLog();
});

it('is taken over by another service', async () => {
  const first = await open('identity', online);
  await first.put(User, user('ben'));
  await expectStreamToEqualLog();
  await open('policy', online);
  await first.close();
  await (await open('identity')).put(User, user('eva'));
  await expectStreamToEqualLog();
});

it('goes on with fewer replicas than NATS can give', async () => {
  await (await open('identity', { ...online, streamReplicas: 3 })).put(User, user('ben'));
  await expectStreamToEqualLog();
});

it('has one substitute for each stalled holder, until that holder lets go', async () => {
  const { database } = await open('identity');
  const sessions = await Promise.all(upTo(3).map(() => database.openSession()));
  const locks = sessions.map((session) => new RelayLock(session));
  const [first, second, third] = locks;
  const acting = () => Promise.all(locks.map(async (lock) => (await lock.actingHolder()).isOurs));
  try {
    expect([await first.tryTake(), await second.tryTake()]).toEqual([true, false]);
    const stalled = await second.actingHolder();
    expect([await second.tryTake(stalled), await third.tryTake(stalled)]).toEqual([true, false]);
    expect(await acting()).toEqual([false, true, false]);
    expect(await third.tryTake(await third.actingHolder())).toBe(true);
    expect(await acting()).toEqual([false, false, true]);
    await sessions[0].query('select pg_advisory_unlock_all()');
    expect(await third.actingHolder()).toBeUndefined();
  } finally {
    await Promise.all(sessions.map((session) => session.end()));
  }
});

it.each([
  ['deleted', async () => (await streams()).delete(EVENT_STREAM)],
  ['purged', async () => (await streams()).purge(EVENT_STREAM)],
  ['given a message that is no event', () => nats().jetstream().publish(eventSubject('stray'), 'not JSON')],
  ['ahead of a restored log', () => cutLogAfter(1)],
])('refills a stream that was %s', async (_, damage) => {
  const identity = await open('identity', online);
  for (const n of upTo(3)) await identity.put(User, user(`user-${n}`));
  await expectStreamToEqualLog();
  await damage();
  await identity.put(User, user('later'));
  await expectStreamToEqualLog();
});
