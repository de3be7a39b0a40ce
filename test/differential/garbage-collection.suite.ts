import { eventually } from '@postern/testing';
import {
  binding,
  collectionOf,
  ownedBy,
  ownersOf,
  pathOf,
  referenceTo,
  role,
  user as userNamed,
} from '../policy/objects.js';
import { itDiffers } from './differences.js';
import { meaningOf } from './meaning.js';

const ABSENT = { apiVersion: 'v1', kind: 'ConfigMap', name: 'absent', uid: 'absent' };

export function garbageCollection(servers) {
  let namespace;
  beforeAll(async () => (namespace = await servers.namespace()));

  const core = (kind, name, metadata?) => ({
    apiVersion: 'v1',
    kind,
    metadata: { name, namespace, ...metadata },
  });
  const map = (name, metadata?) => core('ConfigMap', name, metadata);
  const grant = (place) => binding(place, 'view', userNamed('nobody'));
  const withReferences = (object, ownerReferences) => ({
    ...object,
    metadata: { ...object.metadata, ownerReferences },
  });

  function toolsOf(admin) {
    const create = (object, ...owners) => admin.create(collectionOf(object), ownedBy(object, ...owners));
    const stateOf = (object) => ownersOf(admin, object);
    const settles = (objects, expected) =>
      eventually(async () => expect(await Promise.all(objects.map(stateOf))).toEqual(expected));
    return { create, stateOf, settles, remove: (object, options?) => admin.delete(pathOf(object), options) };
  }

  /** Both collectors must reach the states that the scenario waits for. */
  const onBoth = (scenario) => () => servers.compare(({ admin }) => scenario(toolsOf(admin), admin));

  it.each([
    ['unset', undefined, 'gone'],
    ['background', { propagationPolicy: 'Background' }, 'gone'],
    ['foreground', { propagationPolicy: 'Foreground' }, 'gone'],
    ['orphan', { propagationPolicy: 'Orphan' }, []],
    ['orphan-dependents', { orphanDependents: true }, []],
    ['no-orphans', { orphanDependents: false }, 'gone'],
  ])('follows a chain through three services: %s', (name, options, expected) =>
    onBoth(async ({ create, remove, settles }) => {
      const account = await create(core('ServiceAccount', name));
      const granted = await create(grant(`${namespace}/${name}`), account);
      const settings = await create(map(name), granted);
      const secret = await create(core('Secret', name), settings);
      const { status } = await remove(account, options);
      const further = expected === 'gone' ? ['gone', 'gone'] : [[name], [name]];
      await settles([account, granted, settings, secret], ['gone', expected, ...further]);
      return status;
    })(),
  );

  it(
    'deletes a dependent with its last owner, unless that one orphans it',
    onBoth(async ({ create, remove, settles }) => {
      const [a, b, c] = await Promise.all(['a', 'b', 'c'].map((name) => create(map(name))));
      const dependents = [await create(map('of-a-b'), a, b), await create(map('of-a-c'), a, c)];
      await remove(a);
      await settles(dependents, [['b'], ['c']]);
      await remove(b);
      await remove(c, { propagationPolicy: 'Orphan' });
      await settles(dependents, ['gone', []]);
    }),
  );

  it(
    'deletes a cycle',
    onBoth(async ({ create, remove, settles }, admin) => {
      const egg = await create(map('egg'));
      const hen = await create(map('hen'), egg);
      await admin.patch(pathOf(egg), { metadata: { ownerReferences: [referenceTo(hen)] } });
      await remove(egg, { propagationPolicy: 'Foreground' });
      await settles([egg, hen], ['gone', 'gone']);
    }),
  );

  it(
    'follows cluster-wide owners, of which a namespace is one',
    onBoth(async ({ create, remove, settles }) => {
      const owner = await create(role('collected', []));
      const space = await create({ apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'collected' } });
      const dependents = [
        await create(grant('of-role'), owner),
        await create(map('of-role'), owner),
        await create(role('of-namespace', []), space),
      ];
      await remove(owner);
      await remove(space, { propagationPolicy: 'Foreground' });
      await settles(dependents, ['gone', 'gone', 'gone']);
    }),
  );

  it(
    "applies a collection's policy to each object, and changes nothing in a dry run",
    onBoth(async ({ create, remove, settles }, admin) => {
      const sets = ['tried', 'orphaning', 'cascading'];
      const owners = await Promise.all(sets.map((set) => create(map(set, { labels: { set } }))));
      const dependents = await Promise.all(owners.map((owner, at) => create(map(`of-${sets[at]}`), owner)));
      await remove(owners[0], { dryRun: ['All'] });
      await admin.delete(`${collectionOf(owners[1])}?labelSelector=set=orphaning&propagationPolicy=Orphan`);
      await admin.delete(`${collectionOf(owners[2])}?labelSelector=set=cascading`);
      await settles(dependents, [['tried'], [], 'gone']);
    }),
  );

  it(
    'takes the finalizer "orphan" as the default policy',
    onBoth(async ({ create, remove, settles }) => {
      const owners = await Promise.all(
        ['keeps', 'overruled'].map((name) => create(map(name, { finalizers: ['orphan'] }))),
      );
      const dependents = await Promise.all(
        owners.map((owner) => create(map(`of-${owner.metadata.name}`), owner)),
      );
      await remove(owners[0]);
      await remove(owners[1], { propagationPolicy: 'Background' });
      await settles(dependents, [[], 'gone']);
    }),
  );

  it('validates references and finalizers', () =>
    servers.compare(async ({ admin }) => {
      const owner = referenceTo(await toolsOf(admin).create(map('valid')));
      const changes = [{ apiVersion: 'a/' }, { apiVersion: 'a/b/c' }, { kind: 'Event' }];
      const bodies = [
        ...changes.map((change) => ({
          ownerReferences: [{ ...owner, ...change }],
        })),
        { ownerReferences: [{ ...owner, controller: true, blockOwnerDeletion: true }] },
        { ownerReferences: [owner, owner] },
        { ownerReferences: [owner, ABSENT].map((each) => ({ ...each, controller: true })) },
        { finalizers: ['orphan', 'foregroundDeletion'] },
      ];
      const post = (metadata) => admin.post(`${collectionOf(map(''))}?dryRun=All`, map('checked', metadata));
      const meanings = (await Promise.all(bodies.map(post))).map(meaningOf);
      // Postern also gives the index of the reference that lacks a field.
      const incomplete = await Promise.all(
        Object.keys(owner).map((key) => post({ ownerReferences: [{ ...owner, [key]: '' }] })),
      );
      return [
        incomplete.map(({ status }) => status),
        ...meanings.map(({ body, ...rest }) => ({ ...rest, stored: body?.metadata.ownerReferences })),
      ];
    }));

  itDiffers(
    servers,
    'The response to a Foreground or Orphan deletion',
    async ({ admin }) => {
      const { create, remove } = toolsOf(admin);
      const kindOf = async (propagationPolicy) =>
        (await remove(await create(map(`answer-${propagationPolicy.toLowerCase()}`)), { propagationPolicy }))
          .body.kind;
      return [await kindOf('Foreground'), await kindOf('Orphan')];
    },
    { kubernetes: ['ConfigMap', 'ConfigMap'], postern: ['Status', 'Status'] },
  );

  itDiffers(
    servers,
    'A reference to an owner that is missing',
    async ({ name, admin }) => {
      const { create, remove, settles, stateOf } = toolsOf(admin);
      const stray = withReferences(map('stray'), [ABSENT]);
      const { warns } = meaningOf(await admin.post(collectionOf(stray), stray));
      if (name === 'kubernetes') await settles([stray], ['gone']);
      else await remove(await create(map('absent')), { propagationPolicy: 'Foreground' });
      return { warns, state: await stateOf(stray) };
    },
    { kubernetes: { warns: false, state: 'gone' }, postern: { warns: true, state: ['absent'] } },
  );

  itDiffers(
    servers,
    'A namespace with an owner',
    async ({ name, admin }) => {
      const { create, remove } = toolsOf(admin);
      const owner = await create(role('landlord', []));
      const space = await create(
        { apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'rented' } },
        owner,
      );
      await remove(owner, { propagationPolicy: 'Foreground' });
      const isActive = async () => (await admin.get(pathOf(space))).body.status?.phase === 'Active';
      if (name === 'kubernetes') await eventually(async () => !(await isActive()));
      return isActive();
    },
    { kubernetes: false, postern: true },
  );

  itDiffers(
    servers,
    'Setting an owner reference without the right to delete the object',
    async ({ admin, user }) => {
      const { create } = toolsOf(admin);
      await create(
        role(`${namespace}/maker`, [{ apiGroups: [''], resources: ['configmaps'], verbs: ['create'] }]),
      );
      await create(binding(`${namespace}/maker`, 'Role/maker', userNamed('user')));
      const post = async (object) => (await user.post(`${collectionOf(object)}?dryRun=All`, object)).status;
      await eventually(async () => (await post(map('made'))) === 201);
      return post(withReferences(map('made'), [ABSENT]));
    },
    { kubernetes: 201, postern: 403 },
  );

  itDiffers(
    servers,
    'More than 32 owner references',
    async ({ admin }) => {
      const references = Array.from({ length: 33 }, (_, index) => ({ ...ABSENT, uid: String(index) }));
      return (
        await admin.post(`${collectionOf(map(''))}?dryRun=All`, withReferences(map('shared'), references))
      ).status;
    },
    { kubernetes: 201, postern: 422 },
  );
}
