import { Group, Namespace, User } from '@postern/api';
import { eventually } from '@postern/testing';
import { group, namesOf, upTo, user, useStores } from '../stores.suite.js';

const { open, sql, cutLogAfter } = useStores();

const byName = (objects) => objects.toSorted((a, b) => (a.metadata.name < b.metadata.name ? -1 : 1));
const projected = async () =>
  byName((await sql('select json from identity.projection_objects')).map(({ json }) => JSON.parse(json)));

const checkpointAt = ({ view }) =>
  eventually(async () =>
    expect(await sql('select position::int, event_id as id from identity.projection_checkpoint')).toEqual([
      view.cursor,
    ]),
  );

it('holds the live objects when two replicas write it', async () => {
  const replicas = await Promise.all([open('identity'), open('identity')]);
  for (const n of upTo(60)) {
    await replicas[n % 2].store.barrier();
    await replicas[n % 2].decide((change) => {
      change.put(User, user(`user-${n % 7}`, { fullName: `round ${n}` }));
      change.delete(User, user(`user-${(n + 3) % 7}`));
    });
  }
  await checkpointAt(replicas[0]);
  expect(namesOf(await projected())).toEqual(['user-1', 'user-2', 'user-3', 'user-4']);
  expect(await projected()).toEqual(byName(replicas[0].view.list(User)));
});

it('keeps any text as it is', async () => {
  const identity = await open('identity');
  const texts = ["it's ?", '\\? ?? $1 :name', 'a\\b "c" {d,e}', 'line\nbreak', 'NULL', 'ü😀'];
  await identity.put(User, ...texts.map((text) => user(text, { fullName: `${text}\0\ud800` })));
  await checkpointAt(identity);
  expect(await projected()).toEqual(byName(identity.view.list(User)));
  expect(namesOf(await projected())).toEqual(texts.toSorted());

  await identity.decide((change) => texts.forEach((text) => change.delete(User, user(text))));
  await checkpointAt(identity);
  expect(await projected()).toEqual([]);
});

it('is what a start loads, in place of the history', async () => {
  const identity = await open('identity');
  await identity.put(User, ...upTo(2_100).map((n) => user(`user-${n}`)));
  await checkpointAt(identity);
  await identity.close();
  await sql("set session_replication_role = replica; update log.events set event = 'unreadable'");
  expect(byName((await open('identity')).view.list(User))).toEqual(byName(identity.view.list(User)));
});

it('is rebuilt from the log when its tables are dropped, under a running service or before a start', async () => {
  const drop = () => sql('drop table identity.projection_checkpoint, identity.projection_objects');
  const identity = await open('identity');
  await identity.put(User, user('ben'));
  await checkpointAt(identity);
  await drop();
  await identity.put(User, user('eva'));
  await checkpointAt(identity);
  const live = await projected();
  expect(namesOf(live)).toEqual(['ben', 'eva']);

  await identity.close();
  await drop();
  await checkpointAt(await open('identity'));
  expect(await projected()).toEqual(live);
});

it('is rebuilt when the log is replaced', async () => {
  const identity = await open('identity');
  await identity.put(User, user('kept'));
  await identity.put(User, user('lost'));
  await checkpointAt(identity);
  await cutLogAfter(1);
  await identity.put(User, user('new'));
  await checkpointAt(identity);
  expect(namesOf(await projected())).toEqual(['kept', 'new']);
});

it('is rebuilt when a service begins to follow another kind', async () => {
  await (await open('identity')).put(Group, group('dev', []));
  await (await open('gateway', { kinds: [Namespace] })).close();
  expect(namesOf((await open('gateway')).view.list(Group))).toEqual(['dev']);
});
