import { jest } from '@jest/globals';
import { Namespace, parseSelection, Secret, User } from '@postern/api';
import { eventually, projectionPositions } from '@postern/testing';
import fc from 'fast-check';
import { project, secret, STORAGE, user, useStores } from '../stores.suite.js';
import { BY_NAME, OLDEST_FIRST } from './order.js';
import { selectionQuery } from './selection-query.js';

const { open, sql, cutLogAfter, withProjectionHeld } = useStores();

const PROJECTS = ['a', 'a-b', 'b'];
// JavaScript and PostgreSQL put the last two in different orders.
const NAMES = ['x', 'X', 'x-1', "y'?", '\\? ?? $1', '\uff5e', '😀'];
const MANY = Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`label-${n}`, 'v']));

const writes = fc.record({
  namespace: fc.constantFrom(...PROJECTS),
  name: fc.constantFrom(...NAMES),
  isDeletion: fc.constantFrom(false, false, true),
  type: fc.constantFrom('Opaque', 'other', 'long'.repeat(100)),
  labels: fc.dictionary(fc.constantFrom('tier', 'n'), fc.constantFrom('', 'web', '3', '-4', '12')),
  extra: fc.constantFrom({}, {}, MANY),
  padding: fc.constantFrom('', '', 'x'.repeat(10_000)),
});

const questions = fc.record({
  namespace: fc.constantFrom(undefined, ...PROJECTS, 'nul\0'),
  labelSelector: fc
    .subarray(['tier', '!n', 'tier=web', 'tier!=web', 'tier=', 'n in (3,12)', 'n notin (3)', 'n>3', 'n<3'], {
      maxLength: 2,
    })
    .map((terms) => terms.join()),
  fieldSelector: fc.constantFrom(
    '',
    '',
    'type=Opaque',
    `type!=${'long'.repeat(100)}`,
    "metadata.name=y'?",
    'metadata.name!=\0',
  ),
  order: fc.constantFrom(BY_NAME, OLDEST_FIRST),
  limit: fc.integer({ min: 1, max: 6 }),
});

const referenceTo = ({ metadata: { namespace, name, resourceVersion } }) => ({
  namespace,
  name,
  position: Number(resourceVersion),
});

it('shows every position exactly, wherever the projection is and whatever is cached', async () => {
  await (await open('policy')).put(Namespace, ...PROJECTS.map((name) => project(name)));
  const { store, view, decide } = await open('service-accounts', {
    storage: { ...STORAGE, cacheBytes: 8_000 },
  });
  const states = new Map([[view.position, new Map()]]);
  async function write(seed) {
    for (const { isDeletion, type, labels, extra, padding, ...key } of fc.sample(writes, {
      seed,
      numRuns: 60,
    })) {
      const metadata = { ...key, labels: { ...labels, ...extra }, annotations: { padding } };
      const state = new Map(states.get(view.position));
      const { events } = await decide((uow) =>
        isDeletion ? uow.delete(Secret, { metadata }) : uow.put(Secret, { ...secret(), type, metadata }),
      );
      for (const { subject, data } of events) state[isDeletion ? 'delete' : 'set'](subject, data.object);
      states.set(view.position, state);
    }
  }

  async function check(position, { order, limit, ...request }, { namespace, name }) {
    const snapshot = store.snapshot(position);
    const query = selectionQuery(store.tableOf(Secret), Secret, request);
    const expected = [...states.get(position).values()]
      .filter(({ metadata }) => (request.namespace ?? metadata.namespace) === metadata.namespace)
      .filter(parseSelection(Secret, request).matches)
      .map(referenceTo)
      .sort(order.compare);
    const found = [];
    for await (const rows of snapshot.scan(query, { order, limit })) found.push(...rows);
    expect(found).toMatchObject(expected);
    expect(await snapshot.get(Secret, name, namespace)).toEqual(
      states.get(position).get(`Secret/${namespace}/${name}`),
    );
    if (!request.labelSelector) expect((await snapshot.total(query)).count).toBe(expected.length);
  }

  await write(1);
  await eventually(async () =>
    expect(await projectionPositions(sql, 'service_accounts')).toEqual([view.position]),
  );
  await withProjectionHeld('service_accounts', async () => {
    await write(2);
    const property = fc.asyncProperty(fc.constantFrom(...states.keys()), questions, writes, check);
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

it('shows nothing of a log that has replaced its own', async () => {
  await (await open('policy')).put(Namespace, project('shop'));
  const { store, put } = await open('service-accounts');
  const large = (name) => ({
    ...secret(name),
    metadata: { name, namespace: 'shop', annotations: { a: 'x'.repeat(9_000) } },
  });
  await put(Secret, large('mine'));
  const snapshot = store.snapshot();
  const located = await snapshot.locate(Secret, 'mine', 'shop');
  await cutLogAfter(1);
  await put(Secret, large('theirs'));
  const replaced = { code: 503, message: expect.stringContaining('the log has been replaced') };
  await expect(snapshot.bodies(Secret, [located])).rejects.toMatchObject(replaced);
  await expect(snapshot.get(Secret, 'theirs', 'shop')).rejects.toMatchObject(replaced);
  await expect(snapshot.rows(store.tableOf(Secret).where({}))).rejects.toMatchObject(replaced);
});

it('reads a large object once for all who ask, and its header without a query ever after', async () => {
  const writer = await open('identity');
  const names = ['a', 'b', 'c'];
  for (const name of names) await writer.put(User, user(name, { fullName: 'x'.repeat(3_000_000) }));
  const { store, database } = await open('identity');
  const query = jest.spyOn(database, 'query');
  const headerOf = (name) => store.read((reader) => reader.header(User, name)?.metadata.name);
  const asked = Array(20).fill(names).flat();
  expect(await Promise.all(asked.map(headerOf))).toEqual(asked);
  expect(query.mock.calls.filter(([text]) => /position = any/.test(text))).toHaveLength(3);
  expect(names.map(headerOf)).toEqual(names);

  await writer.decide((uow) => uow.delete(User, user('a')));
  await store.barrier();
  expect(names.map(headerOf)).toEqual([undefined, 'b', 'c']);
});
