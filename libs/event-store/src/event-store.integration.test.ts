import { ConfigMap, Group, Namespace, Secret, User } from '@postern/api';
import { eventually } from '@postern/testing';
import { pino } from 'pino';
import {
  configMap,
  group,
  GROUPS,
  namesOf,
  project,
  secret,
  STORAGE,
  upTo,
  user,
  useStores,
} from './stores.suite.js';
import { indexOn } from './view/object-index.js';

const { open, sql, serverSql, events, cutLogAfter, databaseUrl } = useStores();

const holding = (...inMemory) => ({ storage: { ...STORAGE, inMemory } });

/** Decides on `replica`, letting `interfere` run between the first attempt's reads and its append. */
async function raced(replica, decision, interfere) {
  let attempts = 0;
  const { result } = await replica.decide((uow) => {
    uow.require(async () => ++attempts === 1 && interfere());
    return decision(uow);
  });
  return { attempts, result };
}

describe('appending', () => {
  it('stores a CloudEvent whose position is the version of its object', async () => {
    const identity = await open('identity');
    const decided = await identity.put(User, user('ben'));
    const metadata = {
      name: 'ben',
      uid: expect.any(String),
      creationTimestamp: expect.any(String),
      resourceVersion: '1',
    };
    expect(await events()).toEqual([
      {
        specversion: '1.0',
        id: expect.any(String),
        source: '/postern/identity',
        type: 'user.created',
        subject: 'User//ben',
        time: expect.any(String),
        datacontenttype: 'application/json',
        dataversion: 1,
        data: {
          position: 1,
          previousId: '',
          appendEnd: 1,
          actor: { name: 'ana' },
          enforcesQuotas: true,
          change: 'created',
          object: { ...user('ben'), metadata },
        },
      },
    ]);
    expect(decided.events).toEqual(await events());
    expect((await identity.store.get(User, 'ben')).metadata).toEqual(metadata);
  });

  it('gives parallel writers gapless positions, and keeps each append together', async () => {
    const replicas = await Promise.all(upTo(3).map(() => open('identity')));
    await Promise.all(
      upTo(150).map((n) => replicas[n % 3].put(User, user(`first-${n}`), user(`second-${n}`))),
    );
    const log = await events();
    expect(log.map(({ data }) => data.position)).toEqual(upTo(300));
    expect(log.map(({ data }) => data.previousId)).toEqual(['', ...log.slice(0, -1).map(({ id }) => id)]);
    expect(log.map(({ data }) => data.appendEnd)).toEqual(upTo(150).flatMap((n) => [2 * n, 2 * n]));
    expect(log.map(({ time }) => time)).toEqual(log.map(({ time }) => time).sort());
  });

  it('gives a name to exactly one of those who race for it', async () => {
    const replicas = await Promise.all(upTo(3).map(() => open('identity')));
    const claim = (uow) => !uow.get(User, 'ben') && Boolean(uow.put(User, user('ben')));
    const claims = await Promise.all(upTo(30).map((n) => replicas[n % 3].decide(claim)));
    expect(claims.filter(({ result }) => result)).toHaveLength(1);
    expect(await events()).toHaveLength(1);
  });

  it('loses no update of one object from parallel writers', async () => {
    const replicas = await Promise.all(upTo(2).map(() => open('identity')));
    const join = (name) => (uow) =>
      uow.put(Group, group('dev', [...(uow.get(Group, 'dev')?.users ?? []), name]));
    await Promise.all(upTo(12).map((n) => replicas[n % 2].decide(join(n))));
    await replicas[0].store.barrier();
    expect((await replicas[0].store.get(Group, 'dev')).users.toSorted((a, b) => a - b)).toEqual(upTo(12));
  });

  it('appends nothing for a dry run, a refusal, or what is already so', async () => {
    const identity = await open('identity');
    await identity.put(User, user('ben'));
    await identity.put(User, user('ben'));
    await identity.decide((uow) => uow.delete(User, user('nobody')));
    await identity.decide((uow) => uow.put(User, user('dry')), { dryRun: true });
    const refuse = (uow) => {
      uow.put(User, user('refused'));
      throw new Error('no');
    };
    await expect(identity.decide(refuse)).rejects.toThrow('no');
    expect((await events()).map(({ subject }) => subject)).toEqual(['User//ben']);
  });

  it("refuses another owner's kind, and a name that PostgreSQL could not store", async () => {
    const identity = await open('identity');
    await expect(identity.put(Namespace, project('shop'))).rejects.toThrow('identity does not own Namespace');
    for (const name of ['a\0b', '\ud800', 'x'.repeat(3_000)])
      await expect(identity.put(User, user(name))).rejects.toMatchObject({ reason: 'Invalid' });
  });

  it('fails only the append that PostgreSQL refuses, and none that shares its commit or waits', async () => {
    const identity = await open('identity');
    await sql("alter table log.events add check (name <> 'user-5')");
    const outcomes = await Promise.allSettled(upTo(100).map((n) => identity.put(User, user(`user-${n}`))));
    expect(upTo(100).filter((n) => outcomes[n - 1].status === 'rejected')).toEqual([5]);
    expect(await events()).toHaveLength(99);
  });

  it('refuses an append past its limit in bytes', async () => {
    const identity = await open('identity');
    const large = upTo(17).map((n) => user(`user-${n}`, { fullName: 'x'.repeat(2 * 1024 * 1024) }));
    await expect(identity.put(User, ...large)).rejects.toMatchObject({ code: 413 });
    expect(await events()).toEqual([]);
  });

  it('lets a small append pass large ones that wait', async () => {
    const identity = await open('identity');
    const large = upTo(5).map((n) => user(`large-${n}`, { fullName: 'x'.repeat(100_000) }));
    await Promise.all([...large, user('small')].map((object) => identity.put(User, object)));
    expect((await events()).findIndex(({ subject }) => subject === 'User//small')).toBeLessThanOrEqual(1);
  });

  it('lets no one rewrite the log', async () => {
    await (await open('identity')).put(User, user('ben'));
    for (const statement of [
      "update log.events set name = 'x'",
      'delete from log.events',
      'truncate log.events',
    ])
      await expect(sql(statement)).rejects.toThrow('the event log is append-only');
  });
});

describe('what a decision relied on', () => {
  const nothing = { kinds: [Group], create: () => ({ put() {}, remove() {} }) };
  const groupsOfBen = GROUPS.where({ members: 'ben' });
  const countGroupsOfBen = (uow) => {
    const count = uow.find(groupsOfBen).length;
    uow.put(User, user('ben', { fullName: `in ${count}` }));
    return count;
  };

  it('creates nothing in a project that began to terminate meanwhile', async () => {
    const [policy, identity] = await Promise.all([open('policy'), open('identity')]);
    await policy.put(Namespace, project('shop'));
    await identity.store.barrier();
    const terminate = () =>
      policy.put(Namespace, project('shop', { deletionTimestamp: '2030-01-01T00:00:00Z' }));
    await expect(
      raced(identity, (uow) => uow.put(ConfigMap, configMap('late', {})), terminate),
    ).rejects.toMatchObject({ reason: 'Forbidden' });
    expect((await events()).map(({ subject }) => subject)).toEqual(['Namespace//shop', 'Namespace//shop']);
  });

  it.each([
    ['an object joins the set', group('ops', ['ben']), { attempts: 2, result: 2 }],
    ['an object leaves the set', group('dev', []), { attempts: 2, result: 0 }],
    ['an object outside the set changes', group('ops', ['eva']), { attempts: 1, result: 1 }],
  ])('is checked under the lock when %s', async (_, changed, expected) => {
    const [one, other] = await Promise.all([open('identity'), open('identity')]);
    await one.put(Group, group('dev', ['ben']));
    await other.store.barrier();
    expect(await raced(one, countGroupsOfBen, () => other.put(Group, changed))).toEqual(expected);
  });

  it('is checked against the appends that share its commit', async () => {
    const identity = await open('identity');
    const beTheOnlyGroup = (name) => (uow) =>
      uow.find(GROUPS.where({})).length === 0 && uow.put(Group, group(name, []));
    await Promise.all([
      identity.put(User, user('holds-the-lock')),
      ...upTo(10).map((n) => identity.decide(beTheOnlyGroup(`group-${n}`))),
    ]);
    expect(await identity.all(Group)).toHaveLength(1);
  });

  it.each([
    ['an object in memory', ({ view }) => view.get(Group, 'dev')],
    ['a list in memory', ({ view }) => view.list(Group)],
    ['the decision index', ({ view }) => view.index(nothing)],
    ['a snapshot', ({ store }) => store.snapshot()],
  ])('cannot leave out %s', async (_, read) => {
    const identity = await open('identity', { storage: { inMemory: [Group], indexes: [nothing] } });
    await expect(identity.decide(() => void read(identity))).rejects.toThrow(
      'may read only through its change',
    );
    expect(() => read(identity)).not.toThrow();
  });

  it('is never a guess: a refusal, a result or a prepared value that rests on one is dropped', async () => {
    await (
      await open('identity')
    ).put(User, user('ben', { fullName: 'eva' }), user('eva', { fullName: 'Eva' }));
    const prepared = [];
    const { result } = await (
      await open('identity')
    ).decide((uow) => {
      const friend = uow.get(User, 'ben')?.fullName;
      if (!friend) throw new Error('no ben');
      return uow.get(User, friend)?.fullName ?? uow.prepared('x', async () => prepared.push('made'));
    });
    expect([result, prepared]).toEqual(['Eva', []]);
  });

  it('loads no more large objects than a batch can take', async () => {
    const names = upTo(6).map((n) => `user-${n}`);
    const writer = await open('identity');
    await writer.put(User, ...names.map((name) => user(name, { fullName: 'x'.repeat(600_000) })));
    const { decide, view } = await open('identity');
    const { result } = await decide((uow) => uow.batch(names, (name) => uow.delete(User, user(name))), {
      dryRun: true,
    });
    const cached = names.filter((name) => view.caches()(User).get(`User//${name}`, view.position));
    expect([result, cached]).toEqual([2, names.slice(0, 2)]);
  });

  it('cannot be read after a wait', async () => {
    const { decide } = await open('identity');
    await expect(decide(async (uow) => uow.put(User, user('ben')))).rejects.toThrow('must be synchronous');
    expect(await events()).toEqual([]);
  });

  it.each([
    [2, { attempts: 2, result: false }],
    [3, { attempts: 1, result: true }],
  ])('counts what joins a set with a limit of %d', async (limit, expected) => {
    const [one, other] = await Promise.all([open('identity'), open('identity')]);
    const add = (uow) => uow.hasRoom(groupsOfBen, limit) && !!uow.put(Group, group('mine', ['ben']));
    const join = () => other.put(Group, group('a', ['ben']), group('b', ['ben']), group('c', ['eva']));
    expect(await raced(one, add, join)).toEqual(expected);
  });

  it('is read under the lock after three conflicts, so that other writes cannot hold it up', async () => {
    const [one, other] = await Promise.all([open('identity'), open('identity')]);
    const { appender } = one.store;
    const append = appender.append.bind(appender);
    let overtaken = 0;
    appender.append = async (waiting) => {
      await other.put(Group, group(`group-${++overtaken}`, ['ben']));
      return append(waiting);
    };
    expect((await one.decide(countGroupsOfBen)).result).toBe(3);
    expect((await events()).at(-1).data.object.fullName).toBe('in 3');
  });

  it('includes the log itself, which a restore may replace', async () => {
    const [one, other] = await Promise.all([open('identity'), open('identity')]);
    await one.put(Group, group('dev', ['ben']));
    async function restore() {
      await cutLogAfter(0);
      await other.store.barrier();
      await other.put(User, user('eva'));
    }
    expect(await raced(one, countGroupsOfBen, restore)).toEqual({ attempts: 2, result: 0 });
  });
});

describe('the read barrier', () => {
  it('shows every acknowledged change without NATS, while other reads are in flight', async () => {
    const [identity, gateway] = await Promise.all([open('identity'), open('gateway')]);
    let busy = true;
    const others = (async () => {
      while (busy) await gateway.store.barrier();
    })();
    const seen = [];
    for (const n of upTo(100)) {
      await identity.put(User, user('ben', { fullName: n }));
      await gateway.store.barrier();
      seen.push((await gateway.store.get(User, 'ben'))?.fullName);
    }
    busy = false;
    await others;
    expect(seen).toEqual(upTo(100));
  });

  it('shows only whole appends, even those longer than a page of the log', async () => {
    const [identity, gateway] = await Promise.all([open('identity'), open('gateway', holding(User))]);
    const sizes = [];
    gateway.view.subscribe({ applied: () => sizes.push(gateway.view.list(User).length) });
    await identity.put(User, ...upTo(2_500).map((n) => user(`user-${n}`)));
    await gateway.store.barrier();
    expect(sizes).toEqual([2_500]);
  });

  it.each([
    ['a shorter one', [], ['kept']],
    ['one of the same length', ['new-1'], ['kept', 'new-1']],
    ['a longer one', ['new-1', 'new-2'], ['kept', 'new-1', 'new-2']],
  ])('rebuilds a view and its indexes when the log is replaced by %s', async (_, added, expected) => {
    const [identity, gateway] = await Promise.all([open('identity'), open('gateway', holding(User))]);
    const everyone = indexOn(User, () => ['all']);
    await identity.put(User, user('kept'));
    await identity.put(User, user('lost'));
    await gateway.store.barrier();
    expect(namesOf(gateway.view.find(everyone, 'all'))).toEqual(['kept', 'lost']);

    await cutLogAfter(1);
    for (const name of added) await identity.put(User, user(name));
    await gateway.store.barrier();
    expect(namesOf(gateway.view.find(everyone, 'all'))).toEqual(expected);
  });

  it('logs a listener that throws, and tells the others all the same', async () => {
    const lines = [];
    const identity = await open('identity', {
      logger: pino({}, { write: (line) => lines.push(JSON.parse(line).msg) }),
    });
    const told = [];
    identity.view.subscribe({ applied: () => JSON.parse('{') });
    identity.view.subscribe({ applied: (events) => told.push(...events.map(({ subject }) => subject)) });
    await identity.put(User, user('ben'));
    expect([told, lines]).toEqual([['User//ben'], ['a listener to the log failed']]);
  });

  it('reloads the view when the decision index cannot take an event', async () => {
    let isFaulty = true;
    const create = () => ({
      names: [],
      put({ metadata }) {
        if (isFaulty) throw new Error('half done');
        this.names.push(metadata.name);
      },
    });
    const index = { kinds: [User], create };
    const gateway = await open('gateway', { storage: { indexes: [index] } });
    await (await open('identity')).put(User, user('ben'));
    await expect(gateway.store.barrier()).rejects.toThrow('half done');
    expect(() => gateway.view.index(index)).toThrow('loading its state');
    isFaulty = false;
    await gateway.store.barrier();
    expect(gateway.view.index(index).names).toEqual(['ben']);
  });

  it('stops at an event of an unknown dataversion, and so does a start', async () => {
    const gateway = await open('gateway');
    await sql(
      `insert into log.events values (1, 'e1', 1, now(), 'User', '', 'ben', 1, '{"id":"e1","dataversion":2}')`,
    );
    const message = 'event e1 has dataversion 2, and this Postern reads only 1: run a newer version';
    await expect(gateway.store.barrier()).rejects.toMatchObject({ code: 503, message });
    expect(gateway.view.position).toBe(0);
    await expect(open('identity')).rejects.toThrow(message);
  });

  it('refuses to reach a position that the log does not have', async () => {
    await expect((await open('identity')).store.catchUpTo(7)).rejects.toMatchObject({ code: 503 });
  });

  it('answers 503 while the database is down, and recovers by itself', async () => {
    const identity = await open('identity');
    const name = new URL(databaseUrl()).pathname.slice(1);
    await serverSql(`alter database ${name} allow_connections false`);
    await sql(`select pg_terminate_backend(pid, 5000) from pg_stat_activity
               where datname = current_database() and pid <> pg_backend_pid()`);
    await expect(identity.store.barrier()).rejects.toMatchObject({ code: 503 });
    await expect(identity.put(User, user('ben'))).rejects.toMatchObject({ code: 503 });

    await serverSql(`alter database ${name} allow_connections true`);
    await eventually(() => identity.put(User, user('ben')));
    expect(await events()).toHaveLength(1);
  });
});

describe('sealed values', () => {
  const rows = () => sql('select id, ciphertext from service_accounts.sealed_values');
  const reveal = async ({ store }) => (await store.reveal(Secret, [{ name: 'db', namespace: 'shop' }]))[0];

  async function withSecret() {
    await (await open('policy')).put(Namespace, project('shop'));
    const accounts = await open('service-accounts');
    await accounts.put(Secret, secret('db', { password: 'c3dvcmRmaXNo' }));
    return accounts;
  }

  it('are kept out of the log and the stored form, and opened by any replica of the owner', async () => {
    const accounts = await withSecret();
    const [{ id, ciphertext }] = await rows();
    expect(JSON.stringify(await events()) + ciphertext.toString('latin1')).not.toContain('c3dvcmRmaXNo');
    const { data, sealed } = await accounts.store.get(Secret, 'db', 'shop');
    expect({ data, sealed }).toEqual({ data: undefined, sealed: { id, keys: ['password'], bytes: 1024 } });
    expect((await reveal(await open('service-accounts'))).data).toEqual({ password: 'c3dvcmRmaXNo' });
  });

  it('stay when other fields change, and are erased when replaced or deleted', async () => {
    const accounts = await withSecret();
    const first = await rows();
    await accounts.decide((uow) =>
      uow.put(Secret, { ...uow.reveal(Secret, 'db', 'shop'), immutable: false }),
    );
    expect(await rows()).toEqual(first);

    await accounts.put(Secret, secret('db', { password: 'bmV3' }));
    expect((await rows()).map(({ id }) => id === first[0].id)).toEqual([false]);
    await accounts.decide((uow) => uow.delete(Secret, secret('db')));
    expect(await rows()).toEqual([]);
  });

  it('are read again by a replica whose view names an erased one', async () => {
    const accounts = await withSecret();
    const behind = await open('service-accounts');
    await accounts.put(Secret, secret('db', { password: 'bmV3' }));
    expect((await reveal(behind)).data).toEqual({ password: 'bmV3' });

    await accounts.put(Secret, secret('db', { password: 'bmV3ZXI=' }));
    const { result } = await behind.decide((uow) => uow.reveal(Secret, 'db', 'shop'));
    expect(result.data).toEqual({ password: 'bmV3ZXI=' });
  });

  it('are an error when lost, never an empty secret', async () => {
    const accounts = await withSecret();
    await sql('delete from service_accounts.sealed_values');
    await expect(reveal(accounts)).rejects.toThrow('the sealed values of db are missing');
  });

  it('do not open under the id of another', async () => {
    const accounts = await withSecret();
    const [{ id, ciphertext }] = await rows();
    await accounts.put(Secret, secret('other', { password: 'b3RoZXI=' }));
    await sql('update service_accounts.sealed_values set ciphertext = $1 where id <> $2', [ciphertext, id]);
    await expect(accounts.store.reveal(Secret, [{ name: 'other', namespace: 'shop' }])).rejects.toThrow(
      'unable to authenticate data',
    );
  });
});

describe('migrations', () => {
  const storage = { migrations: [{ name: 'notes', sql: 'create table notes (text text)' }] };

  it('run once for replicas that start together', async () => {
    await Promise.all(upTo(3).map(() => open('identity', { storage })));
    expect(await sql('select from identity.notes')).toEqual([]);
  });

  it('refuse data that a newer version wrote', async () => {
    await open('identity', { storage });
    await expect(open('identity')).rejects.toThrow('the data was written by a newer Postern');
  });
});
