import { once } from 'node:events';
import { request } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { status } from '@grpc/grpc-js';
import { oauthTokenName } from '@postern/api';
import { eventually } from '@postern/testing';
import pg from 'pg';
import { grpcClient } from '../grpc/grpc-client.js';
import { binding, create, may, newProject, outcomeOf, pathOf, user } from '../policy/objects.js';

const KiB = 1024;
const MiB = 1024 * KiB;
const SELF_REVIEWS = '/apis/authorization.k8s.io/v1/selfsubjectaccessreviews';
const OWN_TOKENS = '/apis/oauth.openshift.io/v1/useroauthaccesstokens';
const YAML = { 'content-type': 'application/yaml' };
const LOG_LOCK = "select pg_advisory_xact_lock(hashtextextended('postern.log', 0))";
const SECRETS_LOCK = 'lock table service_accounts.sealed_values';
/** For requests that each cost a whole fair share: one runs, and the rest wait. */
const HEAVIEST_AT_ONCE = 65;
const READS_AT_ONCE = 32;

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const configMaps = (project) => `/api/v1/namespaces/${project}/configmaps`;
const secrets = (project) => `/api/v1/namespaces/${project}/secrets`;
const filled = (name, bytes = 1) => ({ metadata: { name }, data: { a: 'x'.repeat(bytes) } });
const review = (padding = 0) => ({ spec: { resourceAttributes: { verb: 'get' } }, x: 'x'.repeat(padding) });
const statusesOf = async (answers) => (await Promise.all(answers)).map((answer) => answer.status);

export function gatewayCosts(stack) {
  const closing = [];
  afterEach(() => closing.splice(0).forEach((close) => close()));

  /** A user with a project of their name. */
  async function tenant(name) {
    const client = await stack.user(name);
    await newProject(client, name);
    return client;
  }

  function grpc(client) {
    const connected = grpcClient(stack.settings.grpcPort, client.endpoint.ca, client.credentials);
    closing.push(connected.close);
    return connected;
  }

  /** Sends the headers, and leaves the rest to the test. */
  function begin(client, method, path, headers = {}) {
    const authorization = client.token && { authorization: `Bearer ${client.token}` };
    const sent = request(new URL(path, stack.url), {
      method,
      ca: client.endpoint.ca,
      agent: false,
      headers: { ...authorization, ...headers },
    });
    sent.on('error', () => undefined).flushHeaders();
    closing.push(() => sent.destroy());
    return sent;
  }

  const responseTo = async (sent) => (await once(sent, 'response'))[0];

  /** Blocks the owners' work while `meanwhile` runs. */
  async function whileLocked(statement, meanwhile) {
    const session = new pg.Client(await stack.databaseUrl());
    await session.connect();
    try {
      await session.query(`begin; ${statement}`);
      return await meanwhile();
    } finally {
      await session.end();
    }
  }

  const someoneWaits = () =>
    eventually(async () => (await stack.sql('select from pg_locks where not granted')).length > 0);

  /** With the log locked: starts a deletion that cannot finish, and resolves once the queue behind it is full. */
  async function fillDeletions(client, project) {
    const first = client.delete(configMaps(project));
    await someoneWaits();
    const rest = times(HEAVIEST_AT_ONCE, () => client.delete(configMaps(project)));
    return { refusal: await Promise.race(rest), answers: [first, ...rest] };
  }

  async function refusalsBy(limit) {
    const { text } = await stack.admin.get('/metrics');
    return Number(new RegExp(`postern_limit_refusals_total{limit="${limit}"} (\\d+)`).exec(text)?.[1] ?? 0);
  }

  describe('a share', () => {
    it('lets one administrator send 100 small writes at once', async () => {
      const ada = await tenant('ada');
      const answers = times(100, (index) => ada.post(configMaps('ada'), filled(`small-${index}`)));
      expect(await statusesOf(answers)).toEqual(times(100, () => 201));
    });

    it('answers 429 when it is full, over HTTP and gRPC, and leaves reviews, revoking and logging out alone', async () => {
      const [stolen, other] = [await tenant('bea'), await stack.user('bea')];
      const spare = await stack.user('bea');
      await stolen.create(configMaps('bea'), filled('one'));
      const before = await refusalsBy('deletions');

      const { answers, revocations } = await whileLocked(LOG_LOCK, async () => {
        const { refusal, answers } = await fillDeletions(stolen, 'bea');
        expect([outcomeOf(refusal), refusal.headers['retry-after']]).toEqual([
          '429 too many deletions from this caller at once; try again later',
          '1',
        ]);
        const revocations = [
          stolen.delete(`${OWN_TOKENS}/${oauthTokenName(stolen.token)}`),
          other.delete(`${OWN_TOKENS}/${oauthTokenName(spare.token)}`),
        ];
        expect(await may(stolen, 'get pods in bea')).toBe(true);
        await expect(grpc(stolen).deleteProject({ name: 'bea' })).rejects.toMatchObject({
          code: status.RESOURCE_EXHAUSTED,
        });
        return { answers, revocations };
      });

      expect(await statusesOf(revocations)).toEqual([200, 200]);
      expect((await statusesOf(answers)).filter((code) => code === 429)).toHaveLength(1);
      expect(await refusalsBy('deletions')).toBe(before + 2);
    });

    it("is one for a project's accounts, and the impersonator's for an impersonated request", async () => {
      const cal = await tenant('cal');
      await create(
        cal,
        binding('cal/accounts', 'view', { kind: 'Group', name: 'system:serviceaccounts:cal' }),
      );
      const [builder, deployer] = await Promise.all(
        ['builder', 'deployer'].map(async (name) => {
          const token = await cal.create(`/api/v1/namespaces/cal/serviceaccounts/${name}/token`, {
            spec: {},
          });
          return stack.as(token.status.token);
        }),
      );
      const client = grpc(builder);
      const streams = times(500, () => client.watchEvents({ types: ['group.created'] }));
      await eventually(() => streams.every(({ responses }) => responses.length > 0));

      const watch = `${configMaps('cal')}?watch=true&timeoutSeconds=1`;
      expect(outcomeOf(await deployer.get(watch))).toBe('429 a caller may have at most 500 watches open');
      const asDeployer = { 'impersonate-user': 'system:serviceaccount:cal:deployer' };
      (await cal.watch(configMaps('cal'), asDeployer)).close();
    });

    it('authorizes a request after its wait, and appends while reads of secrets are stuck', async () => {
      const [dee, guest] = [await tenant('dee'), await stack.user('guest')];
      const grant = binding('dee/guest', 'edit', user('guest'));
      await create(dee, grant);
      await dee.create(secrets('dee'), { metadata: { name: 'key' }, stringData: { a: 'b' } });
      const decisions = async () =>
        Number(
          /postern_decisions_total{result="allowed"} (\d+)/.exec((await stack.admin.get('/metrics')).text)[1],
        );

      const { early, late } = await whileLocked(SECRETS_LOCK, async () => {
        let expected = (await decisions()) + READS_AT_ONCE;
        const early = times(READS_AT_ONCE, () => guest.get(`${secrets('dee')}/key`));
        // Each scrape is a decision too.
        await eventually(async () => (await decisions()) >= ++expected);
        const late = guest.get(configMaps('dee'));
        expect(await Promise.race([late, sleep(200, 'waiting')])).toBe('waiting');
        expect((await dee.delete(pathOf(grant))).status).toBe(200);
        return { early, late };
      });

      expect((await late).status).toBe(403);
      await Promise.all(early);
    });
  });

  describe('a body', () => {
    const announce = (client, bytes) => begin(client, 'POST', SELF_REVIEWS, { 'content-length': bytes });

    it.each([
      ['an anonymous caller', undefined, 413],
      ['a made-up token', 'sha256~made-up', 401],
    ])('of %s is refused unread if it is not small', async (_, token, code) => {
      expect((await responseTo(announce(stack.as({ token }), 17 * KiB))).statusCode).toBe(code);
    });

    it('of an anonymous caller is refused when chunked, at other endpoints and over gRPC', async () => {
      const chunked = begin(stack.anonymous, 'POST', SELF_REVIEWS);
      chunked.write('x'.repeat(17 * KiB));
      expect((await responseTo(chunked)).statusCode).toBe(413);
      expect((await stack.anonymous.post('/registry/token', 'x'.repeat(17 * KiB))).status).toBe(413);
      const action = { verb: 'get', resource: 'x'.repeat(17 * KiB) };
      await expect(grpc(stack.anonymous).check({ action })).rejects.toMatchObject({
        code: status.RESOURCE_EXHAUSTED,
      });
    });

    it("that is sent slowly holds only its caller's share, until the connection closes", async () => {
      const [slow, other] = [await stack.user('slow'), await stack.user('other')];
      // Two are being read, and sixteen wait.
      const uploads = times(19, () => announce(slow, 3 * MiB));
      expect((await Promise.race(uploads.map(responseTo))).statusCode).toBe(429);
      expect((await other.post(SELF_REVIEWS, review(100 * KiB))).status).toBe(201);
      expect((await slow.post(SELF_REVIEWS, review())).status).toBe(201);
      for (const upload of uploads) upload.destroy();
      await eventually(async () => (await slow.post(SELF_REVIEWS, review(100 * KiB))).status === 201);
    });

    it('is decoded in a thread with the same outcomes', async () => {
      const eve = await tenant('eve');
      const created = await eve.post(configMaps('eve'), 'metadata: {name: y}\ndata: {a: é}', YAML);
      expect(created.body.data).toEqual({ a: 'é' });
      expect(outcomeOf(await eve.post(configMaps('eve'), 'a: [', YAML))).toMatch(
        /^400 the body is not valid YAML/,
      );
      expect((await eve.post(configMaps('default'), 'a: [', YAML)).status).toBe(403);
      expect(outcomeOf(await eve.post(SELF_REVIEWS, review(256 * KiB)))).toBe(
        '413 the body of a review or a deletion is larger than 262144 bytes',
      );
    });

    it('is quoted only in part in an audit line', async () => {
      const { headers } = await stack.anonymous.get(`/api/v1/namespaces/a/secrets/${'n'.repeat(10_000)}`);
      const lineOf = () => stack.logs.split('\n').find((line) => line.includes(`"${headers['audit-id']}"`));
      await eventually(() => lineOf() !== undefined);
      expect(lineOf().length).toBeLessThan(2_500);
    });
  });

  describe('large objects', () => {
    const NAMES = times(5, (index) => `large-${index}`);
    let fay;
    let start;

    beforeAll(async () => {
      fay = await tenant('fay');
      start = await stack.head();
      for (const name of NAMES) await fay.create(configMaps('fay'), filled(name, 1_000_000));
    });

    it('are listed in pieces, secret fields included', async () => {
      for (const name of NAMES)
        await fay.create(secrets('fay'), { metadata: { name }, stringData: { a: 'x'.repeat(900_000) } });
      for (const [path, length] of [
        [configMaps('fay'), 1_000_000],
        [`${secrets('fay')}?fieldSelector=type=Opaque`, 1_200_000],
      ]) {
        const { headers, body } = await fay.get(path);
        expect(headers['transfer-encoding']).toBe('chunked');
        expect(body.items.map(({ metadata, data }) => [metadata.name, data.a.length])).toEqual(
          NAMES.map((name) => [name, length]),
        );
      }
    });

    it('are replayed whole to each of many resumed watches', async () => {
      const replay = async () => {
        const watch = await fay.watch(`${configMaps('fay')}?resourceVersion=${start}`);
        const names = [];
        while (names.length < NAMES.length) names.push((await watch.next()).object.metadata.name);
        watch.close();
        return names;
      };
      expect(await Promise.all(times(10, replay))).toEqual(times(10, () => NAMES));
    });
  });

  it('ends a page of projects over gRPC before a client would refuse it', async () => {
    const hal = await stack.user('hal');
    const client = grpc(hal);
    const description = 'x'.repeat(250_000);
    await Promise.all(times(10, (index) => client.createProject({ name: `hal-${index}`, description })));
    const first = await client.listProjects();
    const second = await client.listProjects({ pageToken: first.nextPageToken });
    expect([first.projects.length, second.projects.length, second.nextPageToken]).toEqual([9, 1, '']);
  });
}
