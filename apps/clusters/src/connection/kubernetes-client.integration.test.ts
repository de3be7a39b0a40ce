import { startHttps, startSilentServer, TestAuthority } from '@postern/testing';
import { ClusterUnreachable, KubernetesError } from './errors.js';
import { KubernetesClient } from './kubernetes-client.js';
import { readAll, readLines } from './responses.js';
import { withClient } from './with-client.js';

let server, endpoint, answer, requests;
const status = (code, reason, message = reason) => ({
  status: code,
  body: { kind: 'Status', code, reason, message },
});
const use = (work) => withClient(endpoint, 'secret-token', 20_000, work);
const failureOf = (work) => use(work).catch((error) => error);
const collect = async (iterable) => {
  const all = [];
  for await (const each of iterable) all.push(each);
  return all;
};

beforeAll(async () => {
  const authority = await TestAuthority.root('cluster');
  server = await startHttps(await authority.server('127.0.0.1'), (request) => {
    requests.push(request);
    return answer(request);
  });
  endpoint = { server: `https://127.0.0.1:${server.port}`, certificateAuthority: authority.cert };
});
beforeEach(() => void (requests = []));
afterAll(() => server.close());

it('sends nothing to a server whose certificate it cannot verify', async () => {
  for (const change of [{ certificateAuthority: undefined }, { tlsServerName: 'other.example' }])
    await expect(
      withClient({ ...endpoint, ...change }, 't', 20_000, (client) => client.get('/')),
    ).rejects.toThrow(/cert/);
  expect(requests).toEqual([]);
});

it('follows no redirect', async () => {
  answer = () => ({ status: 307, headers: { location: '/elsewhere' } });
  expect(await failureOf((client) => client.get('/'))).toMatchObject({ code: 307 });
  expect(requests).toHaveLength(1);
});

it("takes an object for absent only on Kubernetes' word", async () => {
  answer = () => status(404, 'NotFound');
  expect(await use((client) => Promise.all([client.get('/a'), client.delete('/a')]))).toEqual([
    undefined,
    false,
  ]);
  answer = () => ({ status: 404, body: '<html>' });
  expect(await failureOf((client) => client.get('/a'))).toBeInstanceOf(KubernetesError);
});

it('keeps an echoed token out of its errors', async () => {
  answer = ({ headers }) => status(403, 'Forbidden', `bad header ${headers.authorization}`);
  expect((await failureOf((client) => client.get('/'))).message).toBe('bad header Bearer (the token)');
});

it('repeats a rejected request only with a newer token', async () => {
  answer = () => status(401, 'Unauthorized');
  const client = new KubernetesClient(endpoint, (rejected) => (rejected ? 'new' : 'old'));
  await expect(client.get('/').finally(() => client.close())).rejects.toMatchObject({ code: 401 });
  expect(requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer old', 'Bearer new']);
});

it('reads every page of a list', async () => {
  answer = ({ url }) => ({
    body: url.searchParams.has('continue') ? { items: [2] } : { items: [1], metadata: { continue: 'next' } },
  });
  expect(await use((client) => collect(client.list('/')))).toEqual([1, 2]);
  expect(await failureOf((client) => collect(client.list('/', {}, { maxBytes: 50 })))).toMatchObject({
    message: 'the response is larger than 50 bytes',
  });
});

describe('with a page that is too large', () => {
  const tooLarge = { body: ' '.repeat(16 * 1024 * 1024 + 1) };
  const limits = () => requests.map(({ url }) => Number(url.searchParams.get('limit')));

  it('asks for fewer items, and then for more again', async () => {
    answer = ({ url: { searchParams } }) => {
      if (searchParams.has('continue')) return { body: { items: [2] } };
      return searchParams.get('limit') > 100
        ? tooLarge
        : { body: { items: [1], metadata: { continue: 'a' } } };
    };
    expect(await use((client) => collect(client.list('/')))).toEqual([1, 2]);
    expect(limits()).toEqual([250, 63, 126]);
  });

  it('gives up at one item, and does not call the cluster unreachable', async () => {
    answer = () => tooLarge;
    expect(await failureOf((client) => collect(client.list('/')))).toBeInstanceOf(KubernetesError);
    expect(limits()).toEqual([250, 63, 16, 4, 1]);
  });
});

it('watches the largest object that etcd stores, with each character escaped', async () => {
  const size = 1.5 * 1024 * 1024;
  answer = () => ({ body: `{"type":"ADDED","object":{"name":"${'\\u003c'.repeat(size)}"}}\n` });
  const [event] = await use((client) => collect(client.watch('/', {}, new AbortController().signal)));
  expect(event.object.name.length).toBe(size);
});

it('throws the error that ends a watch', async () => {
  const events = [
    { type: 'ADDED', object: { name: 'a' } },
    { type: 'ERROR', object: status(410, 'Expired').body },
  ];
  answer = () => ({ body: events.map((event) => `${JSON.stringify(event)}\n`).join('') });
  const seen = [];
  const failure = await failureOf(async (client) => {
    for await (const event of client.watch('/', {}, new AbortController().signal)) seen.push(event);
  });
  expect([seen, failure.code]).toEqual([[events[0]], 410]);
});

it('gives up on a server that stays silent', async () => {
  const silent = await startSilentServer();
  const request = withClient({ server: `https://127.0.0.1:${silent.port}` }, 't', 20, (client) =>
    client.get('/'),
  );
  const failure = await request.catch((error) => error).finally(silent.close);
  expect([failure instanceof ClusterUnreachable, failure.message]).toEqual([
    true,
    expect.stringMatching(/in time$/),
  ]);
});

it('limits a response, and each line of a stream', async () => {
  const chunks = (...texts) => texts.map((text) => Buffer.from(text));
  await expect(readAll(chunks('abc', 'de'), 4)).rejects.toThrow('larger than 4 bytes');
  await expect(collect(readLines(chunks('a\nbcd', 'ef'), 4))).rejects.toThrow('larger than 4 bytes');
  const lines = await collect(readLines(chunks('a\n\nb', 'c', '\nd\ncut'), 4));
  expect(lines.map(String)).toEqual(['a', 'bc', 'd']);
});
