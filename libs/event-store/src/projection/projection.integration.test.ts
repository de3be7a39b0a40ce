import { Group, User } from '@postern/api';
import { eventually, projectionPositions, projectionRows, projectionTables } from '@postern/testing';
import { pino } from 'pino';
import { group, namesOf, STORAGE, upTo, user, useStores } from '../stores.suite.js';
import { column } from './columns.js';
import { ObjectTable } from './object-table.js';

const { open, sql, cutLogAfter, withProjectionHeld } = useStores();

const userTables = () => projectionTables(sql, 'identity', 'users');
const projected = async () =>
  (await sql(`select name from ${(await userTables())[0]} order by name`)).map(({ name }) => name);
const caughtUp = ({ view }) =>
  eventually(async () => expect(await projectionPositions(sql, 'identity')).toEqual([view.position]));

const withLength = {
  tables: [new ObjectTable(User, { length: column.number((u) => u.metadata.name.length) })],
};

it('holds a row for each live object when two replicas write it', async () => {
  const replicas = await Promise.all([open('identity'), open('identity')]);
  for (const n of upTo(60)) {
    await replicas[n % 2].store.barrier();
    await replicas[n % 2].decide((uow) => {
      uow.put(User, user(`user-${n % 7}`, { fullName: `round ${n}` }));
      uow.delete(User, user(`user-${(n + 3) % 7}`));
    });
  }
  await caughtUp(replicas[0]);
  expect(await sql(`select name, position::text from ${(await userTables())[0]} order by name`)).toEqual(
    (await replicas[0].all(User)).map(({ metadata }) => ({
      name: metadata.name,
      position: metadata.resourceVersion,
    })),
  );
  expect(await projected()).toEqual(['user-1', 'user-2', 'user-3', 'user-4']);
});

it('stores and finds any text', async () => {
  const identity = await open('identity');
  const texts = ["it's ?", '\\? ?? $1 :name', 'a\\b "c" {d,e}', 'line\nbreak', 'NULL', 'ü😀'];
  const members = (text) => [text, `${text}\0\ud800`, text.repeat(2_000)];
  await identity.put(Group, ...texts.map((text) => group(text, members(text))));
  await caughtUp(identity);
  const found = (query) => identity.store.snapshot().rows(query);
  for (const text of texts) {
    for (const member of members(text))
      expect(await found(identity.store.tableOf(Group).where({ members: member }))).toMatchObject([
        { name: text },
      ]);
  }

  await identity.decide((uow) => texts.forEach((text) => uow.delete(Group, user(text))));
  await caughtUp(identity);
  expect(await identity.all(Group)).toEqual([]);
});

it('lets a start read only the events of the objects that it holds in memory', async () => {
  const storage = { ...STORAGE, inMemory: [Group] };
  const identity = await open('identity', { storage });
  await identity.put(User, ...upTo(100).map((n) => user(`user-${n}`)));
  for (const members of [['ana'], ['ben']])
    await identity.put(Group, ...upTo(60).map((n) => group(`g${n}`, members)));
  await caughtUp(identity);
  await identity.close();
  await sql(
    "set session_replication_role = replica; update log.events set event = '{}' where position <= 160",
  );
  expect((await open('identity', { storage })).view.list(Group)).toEqual(identity.view.list(Group));
});

it('is rebuilt from the log when its tables are dropped, under a running service or before a start', async () => {
  const drop = async () => sql(`drop table ${(await userTables())[0]}`);
  const identity = await open('identity');
  await identity.put(User, user('ben'), user('eva'));
  await caughtUp(identity);
  const live = await projectionRows(sql);
  await drop();
  expect(namesOf(await identity.all(User))).toEqual(['ben', 'eva']);
  expect(await projectionRows(sql)).toEqual(live);

  await identity.close();
  await drop();
  await open('identity');
  expect(await projectionRows(sql)).toEqual(live);
});

it('is rebuilt when the log is replaced', async () => {
  const identity = await open('identity');
  await identity.put(User, user('kept'));
  await identity.put(User, user('lost'));
  await caughtUp(identity);
  await cutLogAfter(1);
  await identity.put(User, user('new'));
  expect(namesOf(await identity.all(User))).toEqual(['kept', 'new']);
  await eventually(async () => expect(await projected()).toEqual(['kept', 'new']));
});

it('is written again for a reader when a crash has undone its last page', async () => {
  const identity = await open('identity');
  await identity.put(User, user('ben'));
  await identity.projector.waitFor(1);
  const [table] = await userTables();
  await sql(`delete from ${table}; update identity.projection_checkpoints set position = 0, event_id = ''`);
  await identity.projector.waitFor(1);
  expect(await projected()).toEqual(['ben']);
});

it("is built beside another version's, and both go on", async () => {
  const old = await open('identity');
  await sql(
    'create table identity.projection_objects (stream text); insert into identity.projection_objects values (1)',
  );
  await old.put(User, user('ben'));
  const next = await open('identity', { storage: withLength });
  await next.put(User, user('eva'));
  await old.store.barrier();
  await eventually(async () => expect(await projectionPositions(sql, 'identity')).toEqual([2, 2]));
  for (const table of await userTables()) expect(await sql(`select from ${table}`)).toHaveLength(2);
  expect(await sql('select from identity.projection_objects')).toHaveLength(1);

  await old.close();
  expect(await next.projection.dropOtherLayouts()).toContain('projection_objects');
  expect([(await userTables()).length, namesOf(await next.all(User))]).toEqual([1, ['ben', 'eva']]);
});

it('says so when it is built from a log that was there before', async () => {
  await (await open('identity')).put(User, user('ben'));
  await sql("set session_replication_role = replica; update log.events set time = '2020-01-01Z'");
  const lines = [];
  const logger = pino({}, { write: (line) => lines.push(JSON.parse(line).msg) });
  await open('identity', { storage: withLength, logger });
  await open('identity', { storage: withLength, logger });
  expect(lines).toEqual(['building the projection from the log: 0% of 1 events', 'the projection is built']);
});

it('says how far an unfinished build had come, and when it is done', async () => {
  const first = await open('identity', { storage: withLength });
  await first.put(User, ...upTo(500).map((n) => user(`early-${n}`)));
  await first.close();
  await (await open('identity')).put(User, ...upTo(1_500).map((n) => user(`late-${n}`)));
  const lines = [];
  const logger = pino({}, { write: (line) => lines.push(JSON.parse(line).msg) });
  await open('identity', { storage: withLength, logger });
  expect([lines[0], lines.at(-1)]).toEqual([
    'building the projection from the log: 25% of 2000 events',
    'the projection is built',
  ]);
});

it('answers from the old rows while it is rebuilt', async () => {
  const identity = await open('identity');
  await identity.put(User, user('ben'));
  await caughtUp(identity);
  const seen = [];
  await identity.projection.rebuild(() => seen.push(projected()));
  expect(await Promise.all(seen)).toEqual([['ben']]);
});

it('gives 503 to a query while it is too far behind, and still finds an object by name', async () => {
  const identity = await open('identity');
  await withProjectionHeld('identity', async () => {
    for (const n of upTo(12))
      await identity.put(User, user(`user-${n}`, { fullName: 'x'.repeat(3_000_000) }));
    await expect(identity.all(User)).rejects.toMatchObject({
      code: 503,
      message: expect.stringContaining('behind'),
    });
    expect((await identity.store.get(User, 'user-1')).fullName).toHaveLength(3_000_000);
  });
  expect(await identity.store.snapshot().total(identity.store.tableOf(User).where({}))).toMatchObject({
    count: 12,
  });
});
