import { eventually } from '@postern/testing';
import { itDiffers } from './differences.js';
import { garbageCollection } from './garbage-collection.suite.js';
import { meaningOf } from './meaning.js';

const RBAC = '/apis/rbac.authorization.k8s.io/v1';
const GRANT = {
  roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'ClusterRole', name: 'view' },
  subjects: [{ apiGroup: 'rbac.authorization.k8s.io', kind: 'User', name: 'nobody' }],
};
const RULES = { rules: [{ apiGroups: [''], resources: ['pods'], verbs: ['get'] }] };

const KINDS = {
  ConfigMap: [(namespace) => `/api/v1/namespaces/${namespace}/configmaps`, { data: { a: '1' } }],
  Secret: [(namespace) => `/api/v1/namespaces/${namespace}/secrets`, { data: { a: 'MQ==' } }],
  ServiceAccount: [(namespace) => `/api/v1/namespaces/${namespace}/serviceaccounts`, {}],
  Role: [(namespace) => `${RBAC}/namespaces/${namespace}/roles`, RULES],
  RoleBinding: [(namespace) => `${RBAC}/namespaces/${namespace}/rolebindings`, GRANT],
  ClusterRole: [() => `${RBAC}/clusterroles`, RULES],
  ClusterRoleBinding: [() => `${RBAC}/clusterrolebindings`, GRANT],
  Namespace: [() => '/api/v1/namespaces', {}],
};

const field = (number, ...parts) => {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([(number << 3) | 2, content.length]), content]);
};
const varint = (number, value) => Buffer.from([number << 3, value]);
const protobuf = (...fields) =>
  Buffer.concat([
    Buffer.from('k8s\0'),
    field(1, field(1, 'v1'), field(2, 'DeleteOptions')),
    field(2, ...fields),
  ]);

/** A query, a body, or a function that gives one of these for the object's metadata. */
const FOR_EVERY_KIND = [
  '',
  'dryRun=All',
  'propagationPolicy=Sideways',
  { propagationPolicy: 'Background', gracePeriodSeconds: 30 },
  { preconditions: { uid: 'other' } },
  { preconditions: { resourceVersion: '1' } },
];

const FOR_ONE_KIND = [
  ...['propagationPolicy=Background', 'propagationPolicy=', 'propagationPolicy=orphan'],
  ...['orphanDependents=false', 'orphanDependents=0', 'orphanDependents=false&propagationPolicy=Background'],
  ...['0', '-1', '', 'soon', '1.5'].map((value) => `gracePeriodSeconds=${value}`),
  ...['dryRun=', 'dryRun=all', 'dryRun=All&dryRun=All', 'uid=other', 'unknown=1'],
  ({ uid }) => `uid=${uid}`,
  ({ uid, resourceVersion }) => ({ preconditions: { uid, resourceVersion } }),
  { preconditions: { uid: '' } },
  { preconditions: { resourceVersion: '' } },
  { preconditions: { uid: null }, propagationPolicy: null, dryRun: null, unknown: 1 },
  { kind: 'DeleteOptions', apiVersion: 'meta.k8s.io/v1', dryRun: ['All'] },
  { dryRun: [] },
  { dryRun: ['All', 'Some'] },
  { propagationPolicy: '' },
  { propagationPolicy: 'Orphan', orphanDependents: true },
  { orphanDependents: false, gracePeriodSeconds: -1 },
  protobuf(),
  protobuf(varint(1, 0), field(4, 'Background')),
  protobuf(field(5, 'All')),
  protobuf(field(4, 'Sideways')),
  protobuf(varint(3, 0), field(4, 'Background')),
  protobuf(field(2, field(1, 'other'))),
  ({ uid }) => protobuf(field(2, field(1, uid))),
];

const FOR_COLLECTIONS = [
  ...['limit=1', 'limit=0', 'limit=some', 'continue=x', 'resourceVersion=x'],
  ...['fieldSelector=metadata.name=absent', 'fieldSelector=unknown=1', 'resourceVersionMatch=Exact'],
];

function send(client, path, options) {
  if (typeof options === 'string') return client.delete(`${path}${path.includes('?') ? '&' : '?'}${options}`);
  const type = Buffer.isBuffer(options) ? 'application/vnd.kubernetes.protobuf' : 'application/json';
  return client.delete(path, options, { 'content-type': type });
}

/** Leaves out an account's secrets, a namespace's `spec.finalizers` and an item's type, which only one server has. */
function answerOf(response) {
  const common = ({ secrets, imagePullSecrets, spec, apiVersion, ...object }) => object;
  const { body, ...meaning } = meaningOf(response);
  if (!body) return meaning;
  if (body.kind === 'Status') return { ...meaning, details: body.details };
  const items = body.items?.map(({ kind, ...item }) => common(item));
  return { ...meaning, body: { ...common(body), items } };
}

export function deletes(servers) {
  let namespace;
  let count = 0;
  beforeAll(async () => (namespace = await servers.namespace()));

  async function exists(admin, path) {
    const { status, body } = await admin.get(path);
    return status === 200 && !body.metadata.deletionTimestamp;
  }

  /** Deletes a new object with each of the options, and tells what was answered and whether it stayed. */
  function deletingOne(kind, allOptions) {
    const [collectionIn, fields] = KINDS[kind];
    const names = allOptions.map(() => `deleted-${++count}`);
    return async ({ admin }) => {
      const results = [];
      for (const [index, name] of names.entries()) {
        const path = `${collectionIn(namespace)}/${name}`;
        const { metadata } = await admin.create(collectionIn(namespace), { ...fields, metadata: { name } });
        const given = allOptions[index];
        const response = await send(admin, path, typeof given === 'function' ? given(metadata) : given);
        results.push({ index, ...answerOf(response), stays: await exists(admin, path) });
      }
      return results;
    };
  }

  /** The same for a collection of three objects, of which a label selects the first two. */
  function deletingSome(kind, allOptions) {
    const [collectionIn, fields] = KINDS[kind];
    const sets = allOptions.map(() => `set-${++count}`);
    return async ({ admin }) => {
      const collection = collectionIn(namespace);
      const results = [];
      for (const [index, set] of sets.entries()) {
        const names = ['a', 'b', 'c'].map((suffix) => `${set}-${suffix}`);
        const labelsOf = (name) => (name.endsWith('c') ? {} : { set });
        await Promise.all(
          names.map((name) =>
            admin.create(collection, { ...fields, metadata: { name, labels: labelsOf(name) } }),
          ),
        );
        const answer = answerOf(
          await send(admin, `${collection}?labelSelector=set=${set}`, allOptions[index]),
        );
        delete answer.body?.metadata.continue;
        delete answer.body?.metadata.remainingItemCount;
        const stay = await Promise.all(names.map((name) => exists(admin, `${collection}/${name}`)));
        results.push({ index, ...answer, stay });
      }
      return results;
    };
  }

  describe.each(Object.keys(KINDS))('%s', (kind) => {
    it('is deleted alone', () => servers.compare(deletingOne(kind, FOR_EVERY_KIND)));

    it('is deleted with its collection', () =>
      servers.compare(deletingSome(kind, kind === 'Namespace' ? [''] : FOR_EVERY_KIND.slice(0, 5))));

    it('is not found if it is absent, and is refused to a user', () =>
      servers.compare(async ({ admin, user }) => {
        const collection = KINDS[kind][0](namespace);
        const paths = [`${collection}/absent`, `${collection}?labelSelector=absent`];
        const responses = [admin, user].flatMap((client) => paths.map((path) => client.delete(path)));
        return (await Promise.all(responses)).map(answerOf);
      }));
  });

  it('takes each option in the query, as JSON and as protobuf', () =>
    servers.compare(deletingOne('ConfigMap', FOR_ONE_KIND)));

  it("takes a list's options for a collection", () =>
    servers.compare(deletingSome('ConfigMap', FOR_COLLECTIONS)));

  it('deletes only what a collection had at the version asked for', () =>
    servers.compare(async ({ admin }) => {
      const collection = KINDS.ConfigMap[0](namespace);
      const create = (name) => admin.create(collection, { metadata: { name, labels: { set: 'versioned' } } });
      const { resourceVersion } = (await create('earlier')).metadata;
      await create('later');
      const query = `labelSelector=set=versioned&resourceVersion=${resourceVersion}&resourceVersionMatch=Exact`;
      const answer = answerOf(await admin.delete(`${collection}?${query}`, {}));
      return [
        answer,
        await exists(admin, `${collection}/earlier`),
        await exists(admin, `${collection}/later`),
      ];
    }));

  const summaryOf = (scenario) => async (side) =>
    (await scenario(side)).map(({ status, stays }) => `${status} ${stays ? 'stays' : 'gone'}`);

  const WRONG_TYPES = [
    { propagationPolicy: 1 },
    { gracePeriodSeconds: '1' },
    { orphanDependents: 'no' },
    { kind: 'Pod' },
    [],
  ];
  itDiffers(servers, 'DeleteOptions of the wrong type', summaryOf(deletingOne('ConfigMap', WRONG_TYPES)), {
    kubernetes: WRONG_TYPES.map(() => '500 stays'),
    postern: WRONG_TYPES.map(() => '400 stays'),
  });

  itDiffers(
    servers,
    'Options in the query of a delete that also has a body',
    async ({ admin }) => {
      const collection = KINDS.ConfigMap[0](namespace);
      await admin.create(collection, { metadata: { name: 'rehearsed' } });
      await admin.delete(`${collection}/rehearsed?dryRun=All`, {});
      return exists(admin, `${collection}/rehearsed`);
    },
    { kubernetes: false, postern: true },
  );

  itDiffers(
    servers,
    'Deleting a collection with `resourceVersion` and no body',
    async (side) =>
      (await deletingSome('ConfigMap', ['resourceVersion=0'])(side)).map(({ status }) => status),
    { kubernetes: [409], postern: [200] },
  );

  itDiffers(
    servers,
    'Deleting a collection with `limit`',
    async ({ admin }) => {
      const collection = KINDS.ConfigMap[0](namespace);
      for (const name of ['page-1', 'page-2'])
        await admin.create(collection, { metadata: { name, labels: { set: 'paged' } } });
      const { body } = await admin.delete(`${collection}?labelSelector=set=paged&limit=1`);
      return { deleted: body.items.length, continues: 'continue' in body.metadata };
    },
    { kubernetes: { deleted: 1, continues: true }, postern: { deleted: 1, continues: false } },
  );

  itDiffers(
    servers,
    'Deleting a collection without the right to list it',
    async ({ admin, user }) => {
      const metadata = { name: 'sweeper' };
      const rules = [{ apiGroups: [''], resources: ['secrets'], verbs: ['deletecollection'] }];
      await admin.create(KINDS.Role[0](namespace), { metadata, rules });
      await admin.create(KINDS.RoleBinding[0](namespace), {
        metadata,
        roleRef: { ...GRANT.roleRef, kind: 'Role', name: 'sweeper' },
        subjects: [{ kind: 'User', name: 'user' }],
      });
      const collection = KINDS.Secret[0](namespace);
      await admin.create(collection, {
        metadata: { name: 'swept', labels: { set: 'swept' } },
        data: { a: 'MQ==' },
      });
      const sweep = (query) => user.delete(`${collection}?labelSelector=set=swept${query}`);
      await eventually(async () => (await sweep('&dryRun=All')).status === 200);
      const { warns, body } = meaningOf(await sweep(''));
      return { warns, data: body.items?.[0].data, stays: await exists(admin, `${collection}/swept`) };
    },
    {
      kubernetes: { warns: false, data: { a: 'MQ==' }, stays: false },
      postern: { warns: true, data: undefined, stays: false },
    },
  );

  itDiffers(
    servers,
    'Deleting a collection of more than 4 MiB',
    async ({ admin }) => {
      const collection = KINDS.ConfigMap[0](namespace);
      const data = { filler: 'x'.repeat(1_000_000) };
      for (const index of [1, 2, 3, 4, 5, 6])
        await admin.create(collection, {
          metadata: { name: `large-${index}`, labels: { set: 'large' } },
          data,
        });
      const { warns, body } = meaningOf(await admin.delete(`${collection}?labelSelector=set=large`));
      return { warns, shown: body.items.length, stays: await exists(admin, `${collection}/large-6`) };
    },
    {
      kubernetes: { warns: false, shown: 6, stays: false },
      postern: { warns: true, shown: 5, stays: false },
    },
  );

  itDiffers(
    servers,
    'Deleting an object that has a finalizer',
    async ({ admin }) => {
      const collection = KINDS.RoleBinding[0](namespace);
      const metadata = { name: 'finalized', finalizers: ['example.org/clean-up'] };
      const { warns, body } = meaningOf(await admin.post(collection, { ...GRANT, metadata }));
      await admin.delete(`${collection}/finalized`);
      return {
        warns,
        stored: body.metadata.finalizers,
        then: (await admin.get(`${collection}/finalized`)).status,
      };
    },
    {
      kubernetes: { warns: false, stored: ['example.org/clean-up'], then: 200 },
      postern: { warns: true, stored: ['example.org/clean-up'], then: 404 },
    },
  );

  describe('garbage collection', () => garbageCollection(servers));
}
