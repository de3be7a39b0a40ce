import { itDiffers } from '../differences.js';
import { meaningOf } from '../meaning.js';
import { namesIn, take, useConfigMaps } from './samples.js';

const OPTIONS = {
  resourceVersion: ['', '0', 'VERSION'],
  resourceVersionMatch: ['', 'NotOlderThan', 'Exact', 'exact'],
  limit: ['0', '1', '5', '-1'],
  continue: ['', 'TOKEN'],
};

const COMBINATIONS = Object.entries(OPTIONS).reduce(
  (queries, [name, values]) => queries.flatMap((query) => values.map((value) => `${query}&${name}=${value}`)),
  ['?'],
);

export function lists(servers) {
  const sample = useConfigMaps(servers);
  const listed = ({ name, admin }, query) => admin.get(sample.url(name, query)).then(namesIn);

  it('agree in every combination of version, match, limit and token', async () => {
    const results = await servers.compare(async (side) => {
      const byQuery = {};
      for (const query of COMBINATIONS) byQuery[query] = await listed(side, query);
      return byQuery;
    });
    const outcomes = new Set(Object.values(results).map(({ names, status }) => names ?? status));
    expect(outcomes).toEqual(new Set(['abc', 'ab', 'a', 'b', 'bc', 400, 422]));
  });

  it('show the version that is given with a limit, on every page', async () => {
    const pages = await servers.compare(async ({ name, admin }) => {
      const first = await admin.get(sample.url(name, '?resourceVersion=VERSION&limit=1'));
      const second = await admin.get(`${sample.path}?limit=5&continue=${first.body.metadata.continue}`);
      return [first, second].map((page) => [
        namesIn(page).names,
        page.body.metadata.resourceVersion === sample[name].version,
      ]);
    });
    expect(pages).toEqual([
      ['a', true],
      ['b', true],
    ]);
  });

  it.each([
    'limit=abc',
    'limit=1.5',
    'limit=%2B1',
    'limit=1&limit=2',
    'limit=3',
    'limit=9223372036854775807',
    'limit=99999999999999999999',
    'limit=1&labelSelector=tier',
    'resourceVersion=abc',
    'resourceVersion=-1',
    'continue=abc',
    'timeoutSeconds=abc',
    'timeoutSeconds=-1',
    'timeoutSeconds=30&timeout=32s',
    'sendInitialEvents=true',
    'sendInitialEvents=false',
    'allowWatchBookmarks=true',
    'watch=false',
    'watch=0',
    'pretty=true',
    'includeObject=All',
    'unknown=1',
  ])('take or refuse ?%s, but only after the access check', async (query) => {
    const [, refusal] = await servers.compare(async (side) => [
      await listed(side, `?${query}`),
      meaningOf(await side.user.get(`${sample.path}?${query}`)),
    ]);
    expect(refusal.status).toBe(403);
  });

  it.each([
    ['resourceVersion=0', 200],
    ['resourceVersion=1', 200],
    ['resourceVersion=abc', 400],
    ['resourceVersionMatch=Near&limit=abc&labelSelector=!!&watch=true', 200],
  ])('leave a get with ?%s at %i', async (query, status) => {
    const result = await servers.compare(async ({ admin }) =>
      meaningOf(await admin.get(`${sample.path}/c?${query}`)),
    );
    expect(result.status).toBe(status);
  });

  itDiffers(
    servers,
    'A `resourceVersion` that is ahead of the server',
    async ({ admin }) => {
      const ahead = 'resourceVersion=999999999';
      const watch = await admin.watch(
        `${sample.path}?${ahead}&sendInitialEvents=true&resourceVersionMatch=NotOlderThan`,
      );
      const responses = await Promise.all(
        [`?${ahead}`, `?${ahead}&limit=1`, `/a?${ahead}`].map((rest) => admin.get(sample.path + rest)),
      );
      const [{ object }] = await take(watch, 1);
      return [...responses.map(({ status }) => status), object.code];
    },
    { kubernetes: Array(4).fill(504), postern: Array(4).fill(410) },
  );

  itDiffers(
    servers,
    'A list of one name with `resourceVersion` and `limit`',
    async (side) =>
      (await listed(side, '?fieldSelector=metadata.name%3Dc&resourceVersion=VERSION&limit=1')).names,
    { kubernetes: 'c', postern: '' },
  );

  itDiffers(
    servers,
    'Harmless mistakes in a read',
    async ({ admin }) => {
      const responses = await Promise.all([
        admin.get(`${sample.path}?limit=`),
        admin.get(`${sample.path}/a?export=true`),
        admin.get(`${sample.path}?fieldSelector=metadata.name!%3Da,+metadata.name!%3Db`),
        admin.get('/api/v1/namespaces?fieldSelector=metadata.namespace%3D'),
        admin.get(sample.path, { accept: 'application/*' }),
        admin.get(sample.path, { accept: 'application/json;as=Table;v=v1' }),
        admin.send('HEAD', sample.path),
      ]);
      return responses.map(({ status }) => status);
    },
    { kubernetes: [400, 400, 400, 400, 406, 406, 405], postern: Array(7).fill(200) },
  );
}
