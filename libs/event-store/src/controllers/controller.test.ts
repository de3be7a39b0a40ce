import { Group, User } from '@postern/api';
import { eventually } from '@postern/testing';
import { group, logger, namesOf, upTo, user, useStores } from '../stores.suite.js';
import { Controller, on } from './controller.js';

const { open, events, cutLogAfter } = useStores();
const controllers = [];
const named = ({ metadata }) => [metadata.name];

afterEach(() => Promise.all(controllers.splice(0).map((controller) => controller.stop())));

async function run({ store, view }, reconcile, triggers = [on(User, named)]) {
  const controller = new Controller({ name: 'test', triggers, reconcile }, store, view, logger);
  controllers.push(controller);
  await controller.start();
  return controller;
}

it('does each piece of work once on two replicas, for old and new objects alike', async () => {
  const replicas = await Promise.all(upTo(2).map(() => open('identity', { online: true })));
  await replicas[0].put(User, user('old'));
  for (const replica of replicas) {
    const giveGroup = (name) => (change) => change.get(Group, name) ?? change.put(Group, group(name, [name]));
    await run(replica, async (name) => void (await replica.decide(giveGroup(name))));
  }
  await Promise.all(upTo(20).map((n) => replicas[n % 2].put(User, user(`user-${n}`))));
  await eventually(() => expect(replicas[1].view.list(Group)).toHaveLength(21));
  expect(namesOf(replicas[1].view.list(Group))).toEqual(namesOf(replicas[1].view.list(User)));
  expect(await events()).toHaveLength(42);
});

it('is not settled until a failing key has succeeded', async () => {
  const identity = await open('identity');
  await identity.put(User, user('ben'));
  const settledAtCall = [];
  const controller = await run(identity, async () => {
    if (settledAtCall.push(controllers[0].settled) < 3) throw new Error('not yet');
  });
  await eventually(() => controller.settled);
  expect(settledAtCall).toEqual([false, false, false]);
});

it('looks once more, and not in parallel, at a key that changes during its turn', async () => {
  const identity = await open('identity');
  const steps = [];
  await run(identity, async () => {
    steps.push(`saw ${identity.view.get(User, 'ben').fullName}`);
    if (steps.length === 1)
      for (const fullName of ['b', 'c']) await identity.put(User, user('ben', { fullName }));
    steps.push('done');
  });
  await identity.put(User, user('ben', { fullName: 'a' }));
  await eventually(() => expect(steps).toEqual(['saw a', 'done', 'saw c', 'done']));
});

it('looks at the keys that an object no longer has', async () => {
  const identity = await open('identity');
  await identity.put(Group, group('dev', ['ben']));
  const keys = [];
  const controller = await run(identity, async (key) => void keys.push(key), [
    on(Group, ({ users }) => users),
  ]);
  await eventually(() => controller.settled);
  await identity.put(Group, group('dev', ['eva']));
  await eventually(() => expect(keys).toEqual(['ben', 'eva', 'ben']));
});

it('looks again at the time asked for', async () => {
  const identity = await open('identity');
  await identity.put(User, user('ben'));
  let calls = 0;
  await run(identity, async () => (++calls < 3 ? { againAt: Date.now() + 10 } : undefined));
  await eventually(() => expect(calls).toBe(3));
});

it('looks at everything again when the log is replaced', async () => {
  const identity = await open('identity');
  await identity.put(User, user('kept'));
  await identity.put(Group, group('lost', []));
  const keys = [];
  const controller = await run(identity, async (key) => void keys.push(key));
  await eventually(() => controller.settled);
  await cutLogAfter(1);
  await eventually(() => expect(keys).toEqual(['kept', 'kept']));
});
