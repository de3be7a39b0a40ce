import { meaningOf } from '../meaning.js';

export const accepting = (as, version = 'v1') => ({
  accept: `application/json;as=${as};g=meta.k8s.io;v=${version}`,
});

/** The differences that docs/compatibility.md lists as "Fields that only one server sends" are left out. */
export function readMeaningOf(response) {
  const withoutFinalizers = (key, value) => (key === 'spec' && 'finalizers' in value ? {} : value);
  const meaning = meaningOf({
    ...response,
    body: JSON.parse(JSON.stringify(response.body), withoutFinalizers),
  });
  const { body } = meaning;
  if (!body) return meaning;
  delete body.metadata?.remainingItemCount;
  const withoutType = ({ kind, apiVersion, ...item }) => item;
  if (body.items && body.kind !== 'PartialObjectMetadataList') body.items = body.items.map(withoutType);
  if (body.kind === 'Table') {
    body.columnDefinitions &&= body.columnDefinitions.map(({ name, format, priority }) => ({
      name,
      format,
      priority,
    }));
    body.rows &&= body.rows.map(({ cells, object }) => ({ cells: cells.map(withoutTime), object }));
  }
  return meaning;
}

const withoutTime = (cell) => (/^(\d+[sm])+$|^\d{4}-.*Z$/.test(cell) ? 'a time' : cell);

/** The names that a list gives, or the meaning of its error. */
export function namesIn(response) {
  if (response.status !== 200) return meaningOf(response);
  const { items, metadata } = response.body;
  return { names: items.map((item) => item.metadata.name).join(''), continues: !!metadata.continue };
}

/**
 * A namespace with the ConfigMaps a, b and c. `sample[server]` has the version at which only a and b existed, and
 * the token that continues a list after a.
 */
export function useConfigMaps(servers) {
  const sample = {};
  beforeAll(async () => {
    sample.namespace = await servers.namespace();
    sample.path = `/api/v1/namespaces/${sample.namespace}/configmaps`;
    await servers.run(async ({ name: server, admin }) => {
      const create = (name, labels) =>
        admin.create(sample.path, { metadata: { name, labels }, data: { key: name } });
      await create('a', { tier: 'web', rank: '1', in: 'in' });
      const { metadata } = await create('b', { tier: 'db', rank: '10', empty: '' });
      await create('c');
      const token = (await admin.get(`${sample.path}?limit=1`)).body.metadata.continue;
      sample[server] = { version: metadata.resourceVersion, token };
    });
  });
  /** Fills in VERSION and TOKEN. */
  sample.url = (server, rest) =>
    sample.path + rest.replace('VERSION', sample[server].version).replace('TOKEN', sample[server].token);
  return sample;
}

/** The first events of a watch, which is then closed. */
export async function take(watch, count) {
  const events = [];
  while (events.length < count) events.push(await watch.next());
  watch.close();
  return events;
}
