import { itDiffers } from '../differences.js';
import { comparable, meaningOf } from '../meaning.js';
import { accepting, namesIn, take, useConfigMaps } from './samples.js';

const INITIAL = 'resourceVersionMatch=NotOlderThan&sendInitialEvents';

const summaryOf = ({ type, object: { metadata } }) =>
  `${type} ${metadata.name ?? Object.keys(metadata.annotations)}`;

export function watches(servers) {
  const sample = useConfigMaps(servers);

  it('begin where their options say', async () => {
    const queries = [
      '',
      'resourceVersion=0',
      'resourceVersion=VERSION',
      'resourceVersion=VERSION&allowWatchBookmarks=true',
      'resourceVersion=VERSION&continue=TOKEN',
      'allowWatchBookmarks=true',
      'limit=1',
      'labelSelector=tier!%3Dweb',
      'fieldSelector=metadata.name!%3Da',
      `${INITIAL}=true`,
      `${INITIAL}=true&allowWatchBookmarks=true`,
      `${INITIAL}=true&allowWatchBookmarks=true&resourceVersion=VERSION`,
      `${INITIAL}=false&resourceVersion=VERSION`,
    ];
    const results = await servers.compare(async ({ name, admin }) => {
      const opened = await Promise.all(queries.map((query) => admin.watch(sample.url(name, `?${query}`))));
      await Promise.all(opened.map((watch) => watch.next()));
      await admin.create(sample.path, { metadata: { name: 'last' } });
      await admin.delete(`${sample.path}/last`);
      for (const watch of opened) {
        while ((await watch.next()).type !== 'DELETED');
        watch.close();
      }
      return Object.fromEntries(queries.map((query, at) => [query, opened[at].events.map(summaryOf)]));
    });
    expect(results['resourceVersion=VERSION']).toEqual(['ADDED c', 'ADDED last', 'DELETED last']);
    expect(results['allowWatchBookmarks=true']).toContain('BOOKMARK k8s.io/initial-events-end');
  });

  it.each([
    ['sendInitialEvents=true', 422],
    ['resourceVersionMatch=NotOlderThan', 422],
    ['resourceVersion=VERSION&resourceVersionMatch=Exact&sendInitialEvents=true', 422],
    ['continue=TOKEN', 422],
    [`${INITIAL}=true&continue=TOKEN`, 422],
    ['limit=abc', 400],
    ['timeoutSeconds=abc', 400],
    ['labelSelector=!!', 400],
    ['fieldSelector=data.key%3Da', 400],
    ['timeoutSeconds=-1&labelSelector=nothing', 200],
  ])('end at once with ?%s: %i', async (query, status) => {
    const result = await servers.compare(async ({ name, admin }) =>
      meaningOf(await admin.get(sample.url(name, `?watch=1&${query}`))),
    );
    expect(result.status).toBe(status);
  });

  it('are served under /watch too, also for one object', async () => {
    const old = sample.path.replace('/v1/', '/v1/watch/');
    const results = await servers.compare(async ({ admin }) => [
      (await take(await admin.watch(old), 3)).map(summaryOf),
      (await take(await admin.watch(`${old}/b`), 1)).map(summaryOf),
      (await take(await admin.watch(`${old}/b?fieldSelector=metadata.name%3Db`), 1)).map(summaryOf),
      (await admin.get(`${old}/b?fieldSelector=metadata.name%3Da&timeoutSeconds=1`)).status,
    ]);
    expect(results.slice(1)).toEqual([['ADDED b'], ['ADDED b'], 400]);
  });

  it.each([
    ['an object', {}],
    ['metadata', accepting('PartialObjectMetadata')],
    ['a Table', accepting('Table')],
  ])('mark the end of the initial events in %s', async (_, headers) => {
    const bookmark = await servers.compare(async ({ admin }) => {
      const query = `?${INITIAL}=true&allowWatchBookmarks=true&labelSelector=nothing`;
      const [{ type, object }] = await take(await admin.watch(sample.path + query, headers), 1);
      return comparable({ type, kind: object.kind, carried: object.rows?.[0].object ?? object });
    });
    expect(bookmark.carried.metadata.annotations).toEqual({ 'k8s.io/initial-events-end': 'true' });
  });

  itDiffers(
    servers,
    'The order of objects',
    async ({ admin }) => {
      const longer = `${sample.namespace}-2`;
      await admin.create('/api/v1/namespaces', { metadata: { name: longer } });
      for (const [namespace, name] of [
        [sample.namespace, 'z'],
        [longer, 'y'],
        [sample.namespace, 'x'],
      ])
        await admin.create(`/api/v1/namespaces/${namespace}/configmaps`, {
          metadata: { name, labels: { ordered: 'yes' } },
        });
      const all = '/api/v1/configmaps?labelSelector=ordered';
      const events = await take(await admin.watch(all), 3);
      return {
        listed: namesIn(await admin.get(all)).names,
        watched: events.map(({ object }) => object.metadata.name).join(''),
      };
    },
    { kubernetes: { listed: 'yxz', watched: 'yxz' }, postern: { listed: 'xzy', watched: 'zyx' } },
  );

  itDiffers(
    servers,
    'A watch with a `resourceVersion` that is not a number',
    async ({ admin }) => (await admin.get(`${sample.path}?watch=1&resourceVersion=abc`)).status,
    { kubernetes: 500, postern: 400 },
  );

  itDiffers(
    servers,
    'A watch that asks for `PartialObjectMetadataList`',
    async ({ admin }) => {
      const watch = await admin.watch(
        `${sample.path}?labelSelector=tier%3Dweb&timeoutSeconds=1`,
        accepting('PartialObjectMetadataList'),
      );
      await watch.ended;
      return watch.events.map(({ object }) => object.kind);
    },
    { kubernetes: [], postern: ['PartialObjectMetadata'] },
  );
}
