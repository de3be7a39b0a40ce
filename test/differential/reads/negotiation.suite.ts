import { get } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { parse } from 'yaml';
import { itDiffers } from '../differences.js';
import { accepting, readMeaningOf, useConfigMaps } from './samples.js';

const [JSON_TYPE, YAML, PROTOBUF] = ['json', 'yaml', 'vnd.kubernetes.protobuf'].map(
  (name) => `application/${name}`,
);
const [TABLE, METADATA, METADATA_LIST] = ['Table', 'PartialObjectMetadata', 'PartialObjectMetadataList'].map(
  (as) => accepting(as).accept,
);
const inYaml = (accept) => accept.replace(JSON_TYPE, YAML);

/** With the body of a YAML response parsed as Kubernetes' clients do. */
function negotiated(response) {
  const type = response.headers['content-type'];
  const body = type === YAML ? parse(response.text, { version: '1.1' }) : response.body;
  const meaning = readMeaningOf({ ...response, body });
  return response.status === 406 ? meaning : { type, ...meaning };
}

/** The client of the tests would read compressed bytes as text. */
function getBytes({ endpoint: { url, ca }, credentials: { token, certificate: cert, key } }, path, extra) {
  const headers = { ...(token && { authorization: `Bearer ${token}` }), ...extra };
  return new Promise((resolve, reject) => {
    const read = async (response) => ({ headers: response.headers, bytes: await buffer(response) });
    get(url + path, { ca, cert, key, headers, agent: false }, (response) => resolve(read(response))).on(
      'error',
      reject,
    );
  });
}

export function negotiation(servers) {
  const sample = useConfigMaps(servers);

  it.each([
    '*/*',
    `${JSON_TYPE};charset=utf-8`,
    `${JSON_TYPE};q=0`,
    'text/html',
    'text/html, image/gif, *; q=.2, */*; q=.2',
    `application/cbor, ${JSON_TYPE}`,
    YAML,
    `${YAML}, ${JSON_TYPE}`,
    `${YAML};q=0.5, ${JSON_TYPE}`,
    `${JSON_TYPE};q=0.1, ${YAML}`,
    `${JSON_TYPE};q=x, ${YAML};q=0.1`,
    `*/*, ${YAML}`,
    TABLE.replaceAll(';', '; '),
    TABLE.replace(JSON_TYPE, '*/*'),
    `${TABLE};q=0.5, ${JSON_TYPE}`,
    `${JSON_TYPE}, ${TABLE}`,
    inYaml(TABLE),
    accepting('Table', 'v2').accept,
    `${accepting('Table', 'v2').accept}, ${JSON_TYPE}`,
    TABLE.replace('meta.k8s.io', 'example.org'),
    accepting('Scale').accept,
    METADATA,
    METADATA_LIST,
    `${METADATA}, ${JSON_TYPE}`,
    `${METADATA_LIST}, ${JSON_TYPE}`,
    inYaml(METADATA_LIST),
    accepting('PartialObjectMetadata', 'v1beta1').accept,
    accepting('PartialObjectMetadataList', 'v1beta1').accept,
  ])('answers a get and a list that accept %s', (accept) =>
    servers.compare(({ admin }) =>
      Promise.all(
        ['/a', '', '?labelSelector=nothing'].map((rest) =>
          admin.get(sample.path + rest, { accept }).then(negotiated),
        ),
      ),
    ),
  );

  it.each([
    ['/absent', YAML, 404],
    ['/absent', TABLE, 404],
    ['?includeObject=All', TABLE, 400],
    ['?includeObject=', TABLE, 200],
    ['?watch=1', YAML, 406],
    ['?watch=1', 'text/html', 406],
  ])('answers %s for %s with %i', async (rest, accept, status) => {
    const result = await servers.compare(async ({ admin }) =>
      negotiated(await admin.get(sample.path + rest, { accept })),
    );
    expect(result.status).toBe(status);
  });

  it.each([
    [METADATA, METADATA_LIST],
    [TABLE, TABLE],
    [YAML, YAML],
  ])('answers writes that accept %s', async (one, many) => {
    const secrets = sample.path.replace('configmaps', 'secrets');
    const secret = (name) => ({
      metadata: { name, labels: { written: 'yes' } },
      stringData: { key: 'value' },
    });
    const results = await servers.compare(async ({ admin }) =>
      [
        await admin.post(secrets, secret('first'), { accept: one }),
        await admin.post(secrets, secret('second'), { accept: one }),
        await admin.put(`${secrets}/first`, secret('first'), { accept: one }),
        await admin.patch(`${secrets}/first`, { metadata: { labels: { more: 'yes' } } }, { accept: one }),
        await admin.delete(`${secrets}/first`, undefined, { accept: one }),
        await admin.delete(`${secrets}?labelSelector=written`, undefined, { accept: many }),
      ]
        .map(negotiated)
        .map(({ body: { code, ...body }, ...rest }) => ({ body, ...rest })),
    );
    expect(results.map(({ status }) => status)).toEqual([201, 201, 200, 200, 200, 200]);
  });

  it.each([METADATA, TABLE, `${TABLE}, ${JSON_TYPE}`, YAML, 'text/html'])(
    'answers a review that accepts %s',
    (accept) =>
      servers.compare(async ({ admin }) => {
        const spec = { user: 'nobody', nonResourceAttributes: { verb: 'get', path: '/metrics' } };
        const { status, type, body } = negotiated(
          await admin.post('/apis/authorization.k8s.io/v1/subjectaccessreviews', { spec }, { accept }),
        );
        return { status, type, kind: body?.kind, allowed: body?.status?.allowed };
      }),
  );

  it('compresses a large response for those who accept gzip', async () => {
    const path = `/api/v1/namespaces/${await servers.namespace()}/configmaps`;
    const text = 'é0123456789\n'.repeat(20_000);
    const results = await servers.compare(async ({ admin }) => {
      for (const name of ['a', 'b']) await admin.create(path, { metadata: { name }, data: { text } });
      const requests = [
        [path, { 'accept-encoding': 'gzip' }],
        [`${path}/a`, { 'accept-encoding': 'br, gzip' }],
        [path, { 'accept-encoding': 'gzip', accept: YAML }],
        [path, { 'accept-encoding': 'br' }],
        [path, { 'accept-encoding': 'gzip;q=0' }],
        [`${sample.path}/a`, { 'accept-encoding': 'gzip' }],
      ];
      const responses = await Promise.all(requests.map((request) => getBytes(admin, ...request)));
      return responses.map(({ headers, bytes }) => {
        const content = String(headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes);
        const body = headers['content-type'] === YAML ? parse(content) : JSON.parse(content);
        return [
          headers['content-encoding'],
          (body.items ?? [body]).filter(({ data }) => data.text === text).length,
        ];
      });
    });
    expect(results).toEqual([
      ['gzip', 2],
      ['gzip', 1],
      ['gzip', 2],
      [undefined, 2],
      [undefined, 2],
      [undefined, 0],
    ]);
  });

  itDiffers(
    servers,
    'Protobuf responses',
    async ({ admin }) => {
      const responses = [
        await admin.get(sample.path, { accept: `${PROTOBUF}, ${JSON_TYPE}` }),
        await admin.get(sample.path, { accept: PROTOBUF }),
        await admin.patch(`${sample.path}/a`, {}, { accept: PROTOBUF }),
      ];
      return responses.map(({ status, headers }) => `${status} ${headers['content-type']}`);
    },
    {
      kubernetes: Array(3).fill(`200 ${PROTOBUF}`),
      postern: [200, 406, 200].map((status) => `${status} ${JSON_TYPE}`),
    },
  );

  itDiffers(
    servers,
    'A write that asks for the metadata of a list',
    async ({ admin }) => [
      (await admin.post(sample.path, { metadata: { name: 'refused' } }, { accept: METADATA_LIST })).status,
      (await admin.delete(`${sample.path}/refused`)).status,
    ],
    { kubernetes: [406, 200], postern: [406, 404] },
  );
}
