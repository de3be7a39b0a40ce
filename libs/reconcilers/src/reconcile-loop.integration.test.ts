import { Group, StatusError, User } from '@postern/api';
import { eventually } from '@postern/testing';
import { group, logger, namesOf, upTo, user, useStores } from '@postern/event-store/testing';
import { ReconcileLoop } from './reconcile-loop.js';
import { on } from './triggers.js';

const { open, events, cutLogAfter } = useStores();
const loops = [];
const named = ({ metadata }) => [metadata.name];

afterEach(() => Promise.all(loops.splice(0).map((loop) => loop.stop())));

function run({ store, view, database }, reconcile, others = {}) {
  const reconciler = { name: 'test', triggers: [on(User, named)], reconcile, ...others };
  const loop = new ReconcileLoop(reconciler, { store, view, database, logger });
  loops.push(loop);
  loop.start();
  return loop;
}

/** Runs a loop until it has dealt with the whole log, and gives the keys that it looked at. */
async function keysOfRun(replica, fails = () => false, others = {}) {
  const keys = new Set();
  const loop = run(
    replica,
    async (key) => {
      if (fails(keys.add(key) && key)) throw new Error('not yet');
    },
    others,
  );
  await eventually(() => loop.hasDone(replica.view.position, (key) => keys.size === 0 || !fails(key)));
  await loop.stop();
  return [...keys];
}

it('does each piece of work once on two replicas, for old and new objects alike', async () => {
  const replicas = await Promise.all(upTo(2).map(() => open('identity', { online: true })));
  await replicas[0].put(User, user('old'));
  for (const replica of replicas) {
    const giveGroup = (name) => (change) => change.get(Group, name) ?? change.put(Group, group(name, [name]));
    run(replica, async (name) => void (await replica.decide(giveGroup(name))));
  }
  await Promise.all(upTo(20).map((n) => replicas[n % 2].put(User, user(`user-${n}`))));
  await eventually(async () => expect(await replicas[1].all(Group)).toHaveLength(21));
  expect(namesOf(await replicas[1].all(Group))).toEqual(namesOf(await replicas[1].all(User)));
  expect(await events()).toHaveLength(42);
});

it('resumes from its checkpoint, with what has happened since and nothing else', async () => {
  const identity = await open('identity');
  await identity.put(User, user('ana'), user('ben'));
  expect(await keysOfRun(identity)).toEqual(['ana', 'ben']);
  expect(await keysOfRun(identity)).toEqual([]);
  await identity.put(User, user('eva'));
  await identity.decide((change) => change.delete(User, user('ana')));
  expect(await keysOfRun(identity)).toEqual(['eva', 'ana']);
});

it('does not move its checkpoint past a key that has not succeeded', async () => {
  const identity = await open('identity');
  await identity.put(User, user('ana'));
  await keysOfRun(identity);
  await identity.put(User, user('ben'));
  await keysOfRun(identity, (key) => key === 'ben');
  expect(await keysOfRun(identity)).toEqual(['ben']);
});

it.each(['RequestEntityTooLarge', 'Invalid'])(
  'moves its checkpoint past a key that is refused as %s',
  async (reason) => {
    const identity = await open('identity');
    await identity.put(User, user('ana'));
    let attempts = 0;
    const loop = run(identity, () => Promise.reject(new StatusError(reason, `attempt ${++attempts}`)));
    await eventually(() => attempts > 1 && loop.hasDone(identity.view.position));
    await loop.stop();
    expect(await keysOfRun(identity)).toEqual([]);
  },
);

it('looks at its initial keys in place of the past, and is not done until each has succeeded', async () => {
  const identity = await open('identity');
  await identity.put(User, user('old'));
  const calls = [];
  const reconcile = async (key) => {
    if (calls.push([key, loop.hasDone()]) < 3) throw new Error('not yet');
  };
  const loop = run(identity, reconcile, { initialKeys: async () => ['first'] });
  await eventually(() => loop.hasDone());
  expect(calls).toEqual(Array(3).fill(['first', false]));
});

it('looks once more, and not in parallel, at a key that changes while it is reconciled', async () => {
  const identity = await open('identity');
  const steps = [];
  const loop = run(identity, async () => {
    steps.push(`saw ${(await identity.store.get(User, 'ben')).fullName}`);
    if (steps.length === 1)
      for (const fullName of ['b', 'c']) await identity.put(User, user('ben', { fullName }));
    steps.push('done');
  });
  await eventually(() => loop.hasDone());
  await identity.put(User, user('ben', { fullName: 'a' }));
  await eventually(() => expect(steps).toEqual(['saw a', 'done', 'saw c', 'done']));
});

it('looks at the keys that an object no longer has, also after being down', async () => {
  const identity = await open('identity');
  const triggers = [{ ...on(Group, ({ users }) => users), withPrevious: true }];
  await identity.put(Group, group('dev', ['ben']));
  await keysOfRun(identity, undefined, { triggers });
  await identity.put(Group, group('dev', ['eva']));
  const keys = [];
  run(identity, async (key) => void keys.push(key), { triggers });
  await eventually(() => expect(keys).toEqual(['eva', 'ben']));
  await identity.put(Group, group('dev', ['joe']));
  await eventually(() => expect(keys).toEqual(['eva', 'ben', 'joe', 'eva']));
});

it('looks again at the time asked for', async () => {
  const identity = await open('identity');
  await identity.put(User, user('ben'));
  let calls = 0;
  run(identity, async () => (++calls < 3 ? { againAt: Date.now() + 10 } : undefined));
  await eventually(() => expect(calls).toBe(3));
});

it('looks at everything again when the log is replaced by one without its checkpoint', async () => {
  const identity = await open('identity');
  await identity.put(User, user('kept'));
  await identity.put(Group, group('lost', []));
  await keysOfRun(identity);
  const keys = [];
  const loop = run(identity, async (key) => void keys.push(key));
  await eventually(() => loop.hasDone(2));
  await cutLogAfter(1);
  await eventually(() => expect(keys).toEqual(['kept']));
});
