import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { EVENT_TYPES, posternEvent } from '@postern/contracts';
import { eventually, useStack } from '@postern/testing';
import { connect, credsAuthenticator } from 'nats';
import { decide, submit } from '../policy/access-requests.js';
import { allow, binding, GROUPS, named, PROJECT_REQUESTS, RBAC, SUBSCRIBERS, USERS } from './objects.js';

const STREAM = 'POSTERN_EVENTS';
const stack = useStack({ embedded: true });
const leftovers = [];
afterEach(() => Promise.all(leftovers.splice(0).map((end) => end())));

async function connectWith(credentials) {
  const authenticator = credsAuthenticator(Buffer.from(credentials));
  const nats = await connect({ servers: stack.natsUrl, authenticator, reconnect: false });
  leftovers.push(() => nats.close());
  return nats;
}
const asService = async () => connectWith(await readFile(stack.settings.files.natsCredentials));
const create = async (name, spec) =>
  (await stack.admin.create(SUBSCRIBERS, named(name, { spec }))).credentials;
const consumerOf = async (name, credentials) =>
  (await connectWith(credentials)).jetstream().consumers.get(STREAM, name);

/** The next events, each acknowledged. */
async function take(consumer, count) {
  const events = [];
  while (events.length < count) {
    const message = await consumer.next();
    await message.ackAck();
    events.push(message.json());
  }
  return events;
}
const summary = (events) => events.map(({ type, data }) => `${type} ${data.object.metadata.name}`);

describe('postern subscriber', () => {
  it('creates, lists and deletes one, whose plain NATS client gets project events meanwhile', async () => {
    await stack.admin.create(PROJECT_REQUESTS, named('earlier'));
    const created = await stack.admin.postern('subscriber create billing');
    expect(created).toMatchObject({ code: 0, stdout: expect.stringContaining('BEGIN USER NKEY SEED') });
    expect((await stack.admin.postern('subscriber list')).stdout).toMatch(/^billing +project\.\* +\d+ /m);

    await stack.admin.create(PROJECT_REQUESTS, named('shop'));
    await stack.admin.delete('/apis/project.openshift.io/v1/projects/shop');
    const nats = await connectWith(created.stdout);
    expect(summary(await take(await nats.jetstream().consumers.get(STREAM, 'billing'), 3))).toEqual([
      'project.created shop',
      'project.terminating shop',
      'project.deleted shop',
    ]);

    expect(await stack.admin.postern('subscriber delete billing')).toMatchObject({ code: 0 });
    await expect(connectWith(created.stdout)).rejects.toThrow();
    await nats.closed();
    const { consumers } = await (await asService()).jetstreamManager();
    await expect(consumers.info(STREAM, 'billing')).rejects.toThrow('consumer not found');
  });

  it('starts from the beginning, with the events named', async () => {
    await stack.admin.create(USERS, named('ana'));
    await stack.admin.delete(`${USERS}/ana`);
    const flags = '--event user.* --event user.created --from-beginning';
    const { stdout } = await stack.admin.postern(`subscriber create people ${flags}`);
    const rows = await stack.sql("select event from log.events where kind = 'User' order by position");
    const events = await take(await consumerOf('people', stdout), rows.length);
    expect(events).toEqual(rows.map(({ event }) => JSON.parse(event)));
    expect(summary(events).slice(-2)).toEqual(['user.created ana', 'user.deleted ana']);
  });

  it('follows several families, or says that this NATS cannot', async () => {
    const { version } = (await asService()).info;
    const { code, stdout, stderr } = await stack.admin.postern(
      'subscriber create mixed --event user.* --event group.created',
    );
    if (Number(version.split('.')[1]) < 10) {
      expect([code, stderr]).toEqual([
        1,
        expect.stringContaining(`need NATS 2.10 or later, and this is ${version}`),
      ]);
      expect((await stack.admin.get(`${SUBSCRIBERS}/mixed`)).status).toBe(404);
      return;
    }
    await stack.admin.create(GROUPS, named('dev'));
    await stack.admin.delete(`${GROUPS}/dev`);
    await stack.admin.create(USERS, named('bea'));
    expect(summary(await take(await consumerOf('mixed', stdout), 2))).toEqual([
      'group.created dev',
      'user.created bea',
    ]);
  });

  it('names a mistyped event', async () => {
    expect(await stack.admin.postern('subscriber create typo --event project.made')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('"project.made": matches no event type; there are project.created'),
    });
  });
});

describe('a Subscriber', () => {
  it('gets no event until it has acknowledged the one before, which comes again', async () => {
    const consumer = await consumerOf('ordered', await create('ordered', { eventTypes: ['group.created'] }));
    for (const name of ['first', 'second']) await stack.admin.create(GROUPS, named(name));
    const unfinished = await consumer.next();
    await eventually(async () =>
      expect(await consumer.info()).toMatchObject({ num_ack_pending: 1, num_pending: 1 }),
    );
    expect(await consumer.next({ expires: 1_000 })).toBeNull();
    unfinished.nak();
    expect(summary(await take(consumer, 2))).toEqual(['group.created first', 'group.created second']);
  });

  it('shows its credentials once, and keeps them nowhere', async () => {
    const seed = /^SU\w+$/m.exec(await create('once'))[0];
    const read = await stack.admin.get(`${SUBSCRIBERS}/once`);
    expect(Object.keys(read.body).sort()).toEqual(['apiVersion', 'kind', 'metadata', 'spec', 'status']);
    expect(JSON.stringify(await stack.sql('select event from log.events')) + stack.logs).not.toContain(seed);
    expect((await stack.admin.post(SUBSCRIBERS, named('once'))).status).toBe(409);
  });

  it('is not created by a dry run, nor from a position that the log has not reached', async () => {
    const dry = await stack.admin.post(`${SUBSCRIBERS}?dryRun=All`, named('dry'));
    expect([dry.status, dry.body.credentials]).toEqual([201, undefined]);
    expect((await stack.admin.post(SUBSCRIBERS, named('dry', { spec: { fromPosition: 1e9 } }))).status).toBe(
      422,
    );
    expect((await stack.admin.get(`${SUBSCRIBERS}/dry`)).status).toBe(404);
  });

  it('is created only by someone who may, and who may watch what its events show', async () => {
    const ben = await stack.certified('ben', ['dedicated-admins']);
    expect((await ben.post(SUBSCRIBERS, named('bens'))).status).toBe(403);
    await allow(stack.admin, 'ben', [
      { apiGroups: ['postern.io'], resources: ['subscribers'], verbs: ['create'] },
      { apiGroups: [''], resources: ['namespaces'], verbs: ['watch'] },
    ]);
    expect(
      (await ben.post(SUBSCRIBERS, named('bens', { spec: { eventTypes: ['secret.*'] } }))).body.message,
    ).toBe(
      'subscribers.postern.io "bens" is forbidden: its events show secrets, which "ben" may not watch at the cluster scope',
    );
    expect((await ben.post(SUBSCRIBERS, named('bens'))).status).toBe(201);
  });

  it("does not revive a deleted one's credentials by taking its name", async () => {
    const old = await create('reused');
    await stack.admin.delete(`${SUBSCRIBERS}/reused`);
    const consumer = await consumerOf('reused', await create('reused', { eventTypes: ['user.created'] }));
    expect((await consumer.info()).config.filter_subject).toBe('postern.events.user.created');
    await expect(connectWith(old)).rejects.toThrow();
  });
});

describe("a subscriber's credentials", () => {
  let nats;
  beforeAll(async () => {
    const authenticator = credsAuthenticator(Buffer.from(await create('confined')));
    nats = await connect({ servers: stack.natsUrl, authenticator });
    await create('neighbour');
  });
  afterAll(() => nats.close());

  it.each([
    'postern.events.project.created',
    'postern.requests.policy.resource',
    '$JS.API.INFO',
    `$JS.API.STREAM.MSG.GET.${STREAM}`,
    `$JS.API.STREAM.PURGE.${STREAM}`,
    `$JS.API.CONSUMER.CREATE.${STREAM}.confined`,
    `$JS.API.CONSUMER.MSG.NEXT.${STREAM}.neighbour`,
    `$JS.ACK.${STREAM}.neighbour.1.1.1.1.0`,
    '$SYS.REQ.CLAIMS.LIST',
  ])('cannot publish to %s', async (subject) => {
    await expect(nats.request(subject, '{}')).rejects.toThrow('Permissions Violation');
  });

  it.each(['postern.events.>', 'postern.requests.>', '>'])('cannot subscribe to %s', async (subject) => {
    const messages = nats.subscribe(subject)[Symbol.asyncIterator]();
    await expect(messages.next()).rejects.toThrow('Permissions Violation');
  });

  it("neither see the services' replies, nor reach them through a reply subject", async () => {
    const service = await asService();
    const inboxes = nats.subscribe('_INBOX.>');
    const target = service.subscribe('postern.requests.nobody');
    await Promise.all([nats.flush(), service.flush()]);
    await stack.admin.create(USERS, named('overheard'));
    nats.publish(`$JS.API.CONSUMER.INFO.${STREAM}.confined`, '', { reply: 'postern.requests.nobody' });
    await nats.request(`$JS.API.CONSUMER.INFO.${STREAM}.confined`);
    await Promise.all([nats.flush(), service.flush()]);
    // The one message is the reply to its own request.
    expect([inboxes.getReceived(), target.getReceived()]).toEqual([1, 0]);
  });
});

describe('the examples', () => {
  function runExample(file, env) {
    const child = spawn(process.execPath, [`examples/${file}`], {
      env: { API_URL: stack.url, NODE_EXTRA_CA_CERTS: stack.settings.files.caCertificate, ...env },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    leftovers.push(() => child.kill());
    return child;
  }

  it("give each new project a team's binding", async () => {
    const NATS_CREDS = join(stack.site.directory, 'team-binding.creds');
    await writeFile(NATS_CREDS, await create('team-binding'));
    const { token } = await stack.user('binder');
    await stack.admin.create(
      `${RBAC}/clusterrolebindings`,
      binding('binder', 'admin', { kind: 'User', name: 'binder' }),
    );
    await stack.admin.create(PROJECT_REQUESTS, named('short-lived'));
    await stack.admin.delete('/apis/project.openshift.io/v1/projects/short-lived');
    runExample('team-binding.mjs', {
      NATS_URL: stack.natsUrl,
      NATS_CREDS,
      API_TOKEN: token,
      TEAM: 'auditors',
    });
    await stack.admin.create(PROJECT_REQUESTS, named('audited'));

    const auditor = await stack.certified('eva', ['auditors']);
    await eventually(async () =>
      expect((await auditor.get('/api/v1/namespaces/audited/configmaps')).status).toBe(200),
    );
    expect((await auditor.get('/api/v1/namespaces/earlier/configmaps')).status).toBe(403);
  });

  it('post access requests to a chat, as text, and again after a failure', async () => {
    const posted = [];
    let calls = 0;
    const chat = createServer(async (request, response) => {
      const { text } = await json(request);
      if (++calls > 1) posted.push(text);
      response.writeHead(calls > 1 ? 200 : 503).end();
    }).listen(0, '127.0.0.1');
    leftovers.push(() => chat.close().closeAllConnections());
    await once(chat, 'listening');
    const NATS_CREDS = join(stack.site.directory, 'chat-requests.creds');
    await writeFile(NATS_CREDS, await create('chat-requests', { eventTypes: ['access-request.*'] }));
    const WEBHOOK_URL = `http://127.0.0.1:${chat.address().port}/`;
    runExample('chat-requests.mjs', { NATS_URL: stack.natsUrl, NATS_CREDS, WEBHOOK_URL });

    const bob = await stack.user('bob');
    const first = await submit(bob, 'view', 'default', { reason: '` <!here> @all <http://x|y>' });
    await decide(stack.admin, first, 'Deny', { comment: 'No' });
    const second = await submit(bob, 'edit', 'default');
    const { binding } = (await decide(stack.admin, second, 'Approve')).body.status;
    await eventually(() => posted.length === 4);
    expect(posted.sort()).toEqual([
      `\`bob\` requests \`edit\` in \`default\` for 60 min: \`Incident 42\`\nTo grant it: \`postern approve ${second}\``,
      "`bob` requests `view` in `default` for 60 min: `' &lt;!here&gt; @\u200ball &lt;http:/\u200b/\u200bx|y&gt;`" +
        `\nTo grant it: \`postern approve ${first}\``,
      `\`system:admin\` approved \`edit\` in \`default\` for \`bob\` until ${binding.expiresAt}`,
      '`system:admin` denied `view` in `default` to `bob`: `No`',
    ]);
  });

  it('guard a route', async () => {
    const [printed] = await once(runExample('guarded-app.mjs', { PORT: '0' }).stdout, 'data');
    const url = `${String(printed).trim()}/projects/default/reports`;
    const statusFor = async (token) =>
      (await fetch(url, { headers: token ? { authorization: `Bearer ${token}` } : {} })).status;
    const { token } = await stack.user('reader');
    expect([await statusFor(), await statusFor('sha256~unknown'), await statusFor(token)]).toEqual([
      401, 401, 403,
    ]);

    await allow(stack.admin, 'reader', [
      { apiGroups: ['example.com'], resources: ['reports'], verbs: ['list'] },
    ]);
    expect(await statusFor(token)).toBe(200);
    await stack.admin.delete(`${RBAC}/clusterrolebindings/reader`);
    expect(await statusFor(token)).toBe(403);
  });
});

it('has logged only events that follow the documented schemas', async () => {
  const events = (await stack.sql('select event from log.events')).map(({ event }) => JSON.parse(event));
  expect(events.length).toBeGreaterThan(100);
  expect(events.map((event) => posternEvent.parse(event))).toEqual(events);
  for (const { type, data } of events)
    expect(EVENT_TYPES.get(type).schema.parse(data.object).kind).toBe(EVENT_TYPES.get(type).kind);
});

it('serves subscribers again, and no deleted one, after NATS has lost all of its data', async () => {
  const kept = await create('kept', { eventTypes: ['group.created'] });
  const deleted = await create('deleted');
  await stack.admin.delete(`${SUBSCRIBERS}/deleted`);
  await stack.admin.create(GROUPS, named('before-the-loss'));

  const pid = await stack.serverPid('nats');
  process.kill(pid, 'SIGSTOP');
  for (const folder of ['jetstream', 'accounts'])
    await rm(join(stack.settings.dataDir, 'nats', folder), { recursive: true });
  process.kill(pid, 'SIGKILL');

  const consumer = await eventually(() => consumerOf('kept', kept), 60_000);
  expect(summary(await take(consumer, 1))).toEqual(['group.created before-the-loss']);
  await expect(connectWith(deleted)).rejects.toThrow('Authorization Violation');
});
