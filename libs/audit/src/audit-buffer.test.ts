import fc from 'fast-check';
import { AuditBuffer } from './audit-buffer.js';
import { WINDOW_MS } from './limits.js';

const START = 3_000_000 * WINDOW_MS;
const refusal = (user, action, others = {}) => ({
  type: 'refusal',
  user,
  action,
  address: '10.0.0.1',
  ...others,
});
const times = (count, each) => Array.from({ length: count }, (_, index) => each(index));
const total = (records) => records.reduce((sum, { count }) => sum + count, 0);

/** A buffer, and a table that keeps the last version of each record. */
function recording(capacity) {
  const buffer = new AuditBuffer('test', capacity);
  const table = new Map();
  const store = async (records) => records.forEach((record) => table.set(record.id, record));
  const add = (occurrence, now = START) => buffer.add(occurrence, now, 7);
  async function flush() {
    while (buffer.waiting > 0) await buffer.send(100, store);
    return [...table.values()];
  }
  return { buffer, store, add, flush };
}

it('counts repeats in one entry until the window ends', async () => {
  const { add, flush } = recording();
  add(refusal('ana', 'get pods', { requestId: 'first' }));
  await flush();
  add(refusal('ana', 'get pods', { requestId: 'second' }), START + 5);
  add(refusal('ana', 'get pods', { requestId: 'third' }), START + WINDOW_MS);
  expect(await flush()).toMatchObject([
    { count: 2, lastTime: START + 5, position: 7, details: { requestId: 'first' } },
    { count: 1, details: { requestId: 'third' } },
  ]);
});

it('keeps the entries of a project apart from those of an earlier one', async () => {
  const { add, flush } = recording();
  for (const projectUid of ['old', 'new']) add(refusal('ana', 'get pods', { project: 'shop', projectUid }));
  expect(await flush()).toHaveLength(2);
});

it.each([
  ['paths', 31, (n) => refusal('eve', `get /${n}`)],
  ['projects', 51, (n) => refusal('eve', 'get pods', { project: `p${n}` })],
  ['addresses of one user', 31, (n) => refusal('eve', 'get pods', { address: `10.0.${n >> 8}.${n & 255}` })],
  ['impersonated names', 51, (n) => refusal(`user${n}`, 'get pods', { impersonator: 'eve' })],
  ['accounts of one project', 51, (n) => refusal(`system:serviceaccount:lab:a${n}`, 'get pods')],
  ['addresses in one /64', 31, (n) => refusal(undefined, 'get pods', { address: `2001:db8::${n}` })],
  ['anonymous networks', 301, (n) => refusal(undefined, 'get pods', { address: `2001:db8:${n}::1` })],
  ['names that fail to log in', 81, (n) => ({ type: 'login-failed', user: `u${n}`, address: '10.0.0.1' })],
])('counts a flood with different %s in %d entries', async (_, entries, occurrence) => {
  const { add, flush } = recording();
  times(2_000, (n) => add(occurrence(n)));
  const records = await flush();
  expect([records.length, total(records)]).toEqual([entries, 2_000]);
});

it("lets no flood hide another's refusal, or its own caller's Secret read", async () => {
  const { add, flush } = recording();
  times(500, (n) => add(refusal('eve', `get /${n}`)));
  add(refusal('ana', 'get pods'));
  add({ type: 'secret-read', user: 'eve', action: 'get secrets/db' });
  times(500, (n) => add({ type: 'secret-read', user: 'eve', action: `get secrets/s${n}`, project: 'own' }));
  add({ type: 'secret-read', user: 'eve', action: 'get secrets/key', project: 'shop' });
  const details = (await flush()).map((record) => record.details);
  expect(details).toContainEqual(refusal('ana', 'get pods'));
  expect(details).toContainEqual({ type: 'secret-read', user: 'eve', action: 'get secrets/db' });
  expect(details).toContainEqual({ type: 'secret-read', user: 'eve', project: 'shop', summary: true });
});

it('marks a summary that leaves out a project as a gap', async () => {
  const { add, flush } = recording();
  times(60, (n) => add(refusal('eve', 'get pods', { project: `p${n}` })));
  expect((await flush()).filter(({ gap }) => gap)).toMatchObject([
    { gap: 'summary', count: 10, details: { user: 'eve', summary: true } },
  ]);
});

it('keeps entries through an outage, in which one caller cannot fill it', async () => {
  const { buffer, add, flush } = recording(100);
  for (let window = 0; window < 20; window++) {
    times(100, (n) => add(refusal('eve', `get /${n}`), START + window * WINDOW_MS));
    await expect(buffer.send(100, () => Promise.reject(new Error('down')))).rejects.toThrow('down');
  }
  add(refusal('ana', 'get pods'), START + 20 * WINDOW_MS);
  const records = await flush();
  expect(total(records)).toBe(2_001);
  expect(records.at(-1).details.user).toBe('ana');
  expect(records.filter(({ gap }) => gap === 'lost')).toEqual([]);
});

it('records what it has no room for as lost', async () => {
  const { add, flush } = recording(3);
  times(10, (n) => add(refusal(`user${n}`, 'get pods')));
  add(refusal('user0', 'get pods'));
  expect(
    (await flush()).map(({ details, count, gap }) => [details.user ?? details.type, count, gap]),
  ).toEqual([
    ['user0', 2, undefined],
    ['user1', 1, undefined],
    ['user2', 1, undefined],
    ['entries-lost', 7, 'lost'],
  ]);
});

it('stores no token, and no long text', async () => {
  const { add, flush } = recording();
  const jwt = 'eyJhbGciOiJFUzI1NiJ9.eyJzdWIiOiJhbmEifQ.c2lnbmF0dXJl';
  add(refusal('ana', `GET /x/sha256~abc_-9/${jwt}/sha256%7Eabc`, { reason: 'x'.repeat(5_000) }));
  const [{ details }] = await flush();
  expect(details.action).toBe('GET /x/(token)/(token)/(token)');
  expect(details.reason).toHaveLength(401);
});

it('counts every occurrence once, whatever fails or arrives during a send', async () => {
  const step = fc.record({
    user: fc.constantFrom('ana', 'ben', undefined),
    action: fc.nat(50).map(String),
    wait: fc.constantFrom(0, 0, 0, WINDOW_MS),
    send: fc.constantFrom('no', 'no', 'ok', 'fails', 'times out'),
  });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 200, size: 'max' }), async (steps) => {
    const { buffer, store, add, flush } = recording(8);
    let now = START;
    for (const { user, action, wait, send } of steps) {
      const occur = () => add(refusal(user, action), (now += wait));
      const sending = async (records) => {
        occur();
        if (send !== 'fails') await store(records);
        if (send !== 'ok') throw new Error(send);
      };
      if (send === 'no') occur();
      else await buffer.send(3, sending).catch(() => undefined);
    }
    expect(total(await flush())).toBe(steps.length);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});
