import { Client, eventually } from '@postern/testing';
import { appendPastChecks } from '../api/log-writer.js';
import { decide, requestBody, REQUESTS, submit, visibleTo } from './access-requests.js';
import { account, action, answer, binding, create, may, newProject, outcomeOf } from './objects.js';
import { pathOf, PROJECTS, RBAC, read, role, rule, user, USERS } from './objects.js';

const HOUR_MS = 3_600_000;
const as = (name) => ({ 'impersonate-user': name });

export function accessRequests(stack) {
  let olga,
    people = 0;

  /** Someone new, so that no test uses up another's limits. */
  async function newcomer(scopes) {
    const name = `asker${++people}`;
    return Object.assign(await stack.user(name, scopes), { name });
  }
  async function member(granted, expiresAt) {
    const client = await newcomer();
    await create(stack.admin, binding(`berth/${client.name}`, granted, user(client.name), expiresAt));
    return client;
  }
  const stateOf = async (name) => (await read(stack.admin, `${REQUESTS}/${name}`)).status.state;
  const seenBy = async (client, name) => (await visibleTo(client, { name }))[0];
  async function eventsAbout(...names) {
    const rows = await stack.sql('select event from log.events where name = any ($1) order by position', [
      names,
    ]);
    return rows.map(({ event }) => JSON.parse(event));
  }

  beforeAll(async () => {
    olga = await stack.user('olga');
    await newProject(olga, 'berth');
    const closed = async (daysAgo) => {
      const { spec, ...request } = await olga.create(`${REQUESTS}?dryRun=All`, requestBody('view', 'berth'));
      const closedAt = new Date(Date.now() - daysAgo * 24 * HOUR_MS).toISOString();
      const metadata = { ...request.metadata, name: `closed-${daysAgo}` };
      return { ...request, metadata, spec, status: { ...request.status, state: 'Withdrawn', closedAt } };
    };
    await appendPastChecks(stack, 'access-request.created', 'created', [await closed(29), await closed(31)]);
  });

  it('an approval creates the expiring binding in the same append, in the name of the approver', async () => {
    const bob = await newcomer();
    const name = await submit(bob, 'edit', 'berth');
    expect(await may(bob, 'get secrets in berth')).toBe(false);

    const before = Date.now();
    const { status } = (await decide(olga, name, 'Approve', { comment: 'Go ahead' })).body;
    expect(await may(bob, 'get secrets in berth')).toBe(true);
    expect(status).toMatchObject({ state: 'Approved', closedBy: 'olga', comment: 'Go ahead' });
    expect(Date.parse(status.binding.expiresAt) - HOUR_MS).toBeGreaterThan(before - 1000);
    expect(Date.parse(status.binding.expiresAt) - HOUR_MS).toBeLessThanOrEqual(Date.now());

    const events = (await eventsAbout(name, status.binding.name)).slice(1);
    expect(events.map(({ type, data }) => [type, data.actor.name, data.appendEnd])).toEqual([
      ['role-binding.created', 'olga', events[1].data.position],
      ['access-request.approved', 'olga', events[1].data.position],
    ]);
    expect(events[0].data.object).toMatchObject({
      metadata: {
        name: status.binding.name,
        uid: status.binding.uid,
        annotations: {
          'postern.io/expires-at': status.binding.expiresAt,
          'postern.io/reason': 'Incident 42',
          'postern.io/access-request': name,
        },
      },
      subjects: [user(bob.name)],
    });
    const { grants } = await answer(bob, 'accessexplanations', {
      resourceAttributes: action('get secrets in berth'),
    });
    expect(grants[0].binding).toMatchObject({ reason: 'Incident 42', request: name, approvedBy: 'olga' });
    expect(outcomeOf(await decide(olga, name, 'Deny'))).toMatch(/^409 .*already approved by "olga"$/);
  });

  it('of decisions that race, one counts', async () => {
    const bob = await newcomer();
    const name = await submit(bob, 'view', 'berth');
    const answers = await Promise.all([
      decide(olga, name, 'Approve'),
      decide(stack.admin, name, 'Approve'),
      decide(olga, name, 'Deny'),
      decide(bob, name, 'Withdraw'),
    ]);
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
    const { items } = await read(olga, `${RBAC}/namespaces/berth/rolebindings`);
    expect(items.filter(({ subjects }) => subjects[0].name === bob.name)).toHaveLength(
      (await stateOf(name)) === 'Approved' ? 1 : 0,
    );
  });

  it('the requester cannot approve: directly, by impersonation, or with the token of an account', async () => {
    const bob = await member('admin');
    const name = await submit(bob, 'edit', 'berth');
    await create(
      stack.admin,
      binding('berth/robot', 'admin', account('default')),
      role('impersonate-olga', [{ ...rule('impersonate', 'users'), resourceNames: ['olga'] }]),
      binding('impersonate-olga', 'impersonate-olga', user(bob.name)),
    );
    const tokenOf = async (client) => {
      const path = '/api/v1/namespaces/berth/serviceaccounts/default/token';
      return new Client(bob.endpoint, { token: (await client.create(path, { spec: {} })).status.token });
    };
    const attempts = [
      await decide(bob, name, 'Approve'),
      await decide(bob, name, 'Approve', {}, as('olga')),
      await decide(bob, name, 'Approve', {}, as('system:serviceaccount:berth:default')),
      await decide(stack.admin, name, 'Approve', {}, as(bob.name)),
      await decide(await tokenOf(bob), name, 'Approve'),
    ];
    expect(attempts.map(outcomeOf)).toEqual(
      Array(5).fill(expect.stringMatching(/^403 .*made this request, so somebody else must decide it$/)),
    );
    expect(outcomeOf(await decide(await tokenOf(olga), name, 'Approve'))).toBe(201);
  });

  it('an approver grants no more than they hold, and for no longer', async () => {
    const [bob, interim] = [await newcomer(), await member('admin', Date.now() + HOUR_MS / 2)];
    const [more, longer] = [await submit(bob, 'cluster-admin', 'berth'), await submit(bob, 'admin', 'berth')];
    expect(outcomeOf(await decide(olga, more, 'Approve'))).toMatch(/^403 .*not currently held/);
    expect(outcomeOf(await decide(olga, more, 'Deny'))).toMatch(/^403 .*needs the right to grant that role/);
    expect(await seenBy(olga, more)).toMatchObject({
      actions: [],
      obstacle: expect.stringMatching(/cannot grant/),
    });

    const { actions, maxDurationSeconds } = await seenBy(interim, longer);
    expect([actions, Math.round(maxDurationSeconds / 300)]).toEqual([['Approve', 'Deny'], 6]);
    expect(outcomeOf(await decide(interim, longer, 'Approve'))).toMatch(/^403 .*your own access ends in/);
    expect(outcomeOf(await decide(olga, longer, 'Approve', { durationSeconds: 3601 }))).toMatch(
      /^403 .*cannot be approved for longer$/,
    );
    expect([await stateOf(more), await stateOf(longer)]).toEqual(['Pending', 'Pending']);
    expect(outcomeOf(await decide(interim, longer, 'Approve', { durationSeconds: 600 }))).toBe(201);
  });

  it('a scoped token neither requests nor approves', async () => {
    const name = await submit(await newcomer(), 'view', 'berth');
    await create(
      stack.admin,
      role('decider', [rule('create', 'accessrequests accessrequests/decision', 'postern.io')]),
    );
    for (const scope of ['role:admin:berth', 'role:decider:*']) {
      const scoped = await stack.user('olga', [scope]);
      expect((await scoped.post(REQUESTS, requestBody('view', 'berth'))).status).toBe(403);
      expect((await decide(scoped, name, 'Approve')).status).toBe(403);
    }
    // This scope lets the decision through, but not the binding.
    expect((await decide(await stack.user('olga', ['role:decider:*:!']), name, 'Approve')).status).toBe(404);
  });

  it('a request is seen only by its requester, and by those who grant roles there', async () => {
    const [bob, editor, stranger] = [await newcomer(), await member('edit'), await newcomer()];
    await newProject(stranger, 'pier');
    const [local, wide] = [await submit(bob, 'view', 'berth'), await submit(bob, 'view')];
    const seen = async (client) =>
      (await visibleTo(client)).flatMap(({ name, actions }) =>
        [local, wide].includes(name) ? `${name === local ? 'local' : 'wide'}: ${actions}` : [],
      );
    expect(await Promise.all([bob, olga, editor, stranger, stack.admin].map(seen))).toEqual([
      ['local: Withdraw', 'wide: Withdraw'],
      ['local: Approve,Deny'],
      [],
      [],
      ['local: Approve,Deny', 'wide: Approve,Deny'],
    ]);
    expect(await seenBy(editor, local)).toBeUndefined();
    expect((await decide(editor, local, 'Approve')).status).toBe(404);
    expect((await decide(olga, wide, 'Approve')).status).toBe(404);
    expect((await decide(olga, local, 'Withdraw')).status).toBe(403);
    expect((await olga.get(REQUESTS)).status).toBe(403);

    expect(outcomeOf(await decide(stack.admin, wide, 'Approve'))).toBe(201);
    expect(await may(bob, 'list pods in pier')).toBe(true);
  });

  it("a project's own role, and a role on one cluster, are granted as requested", async () => {
    const bob = await newcomer();
    const local = await submit(bob, 'Role/peek', 'berth');
    expect(await seenBy(olga, local)).toMatchObject({
      actions: ['Deny'],
      obstacle: 'the Role "peek" does not exist',
    });
    await create(olga, role('berth/peek', [rule('get', 'configmaps')]));
    await decide(olga, local, 'Approve');
    const { body, headers } = await decide(
      olga,
      await submit(bob, 'edit', 'berth', { clusters: ['east'] }),
      'Approve',
    );
    expect(headers.warning).toMatch(/no connected cluster is named/);
    const stored = await read(olga, `${RBAC}/namespaces/berth/rolebindings/${body.status.binding.name}`);
    expect(stored.metadata.annotations['postern.io/clusters']).toBe('east');
    expect([await may(bob, 'get configmaps in berth'), await may(bob, 'get secrets in berth')]).toEqual([
      true,
      false,
    ]);
  });

  it('a later user or project of the same name gets nothing, and sees nothing', async () => {
    const [bob, first, second] = [await newcomer(), await newcomer(), await newcomer()];
    await newProject(first, 'wharf');
    const [inWharf, inBerth] = [await submit(bob, 'view', 'wharf'), await submit(bob, 'view', 'berth')];
    await first.delete(`${PROJECTS}/wharf`);
    await eventually(() => newProject(second, 'wharf'));
    expect([await visibleTo(second), (await decide(second, inWharf, 'Approve')).status]).toEqual([[], 404]);
    expect(outcomeOf(await decide(stack.admin, inWharf, 'Approve'))).toMatch(
      /^403 .*"wharf" has been deleted/,
    );

    await stack.admin.delete(`${USERS}/users/${bob.name}`);
    expect(await visibleTo(await stack.user(bob.name))).toEqual([]);
    expect(outcomeOf(await decide(olga, inBerth, 'Approve'))).toMatch(/^403 .*has been deleted or created/);
    expect(outcomeOf(await decide(olga, inBerth, 'Deny', { uid: 'other' }))).toMatch(
      /^409 .*another request/,
    );
  });

  it("a disabled user's request cannot be approved", async () => {
    const bob = await newcomer();
    const name = await submit(bob, 'view', 'berth');
    await stack.admin.create('/apis/postern.io/v1/disabledusers', { metadata: { name: bob.name } });
    expect(outcomeOf(await decide(olga, name, 'Approve'))).toMatch(/^403 .*is disabled$/);
  });

  it('a request that nobody decides expires', async () => {
    const bob = await newcomer();
    const name = await submit(bob, 'view', 'berth', { waitSeconds: 1 });
    await eventually(async () => expect((await seenBy(bob, name)).status.state).toBe('Expired'));
    expect(outcomeOf(await decide(olga, name, 'Approve'))).toMatch(/^409 .*it expired at/);
    await eventually(async () => expect(await stateOf(name)).toBe('Expired'));
  });

  it('a user has at most 10 pending requests, even at once, and 30 in a day, even if withdrawn', async () => {
    const bob = await newcomer();
    const ask = (index) => bob.post(REQUESTS, requestBody(`Role/r${index}`, 'berth'));
    const answers = await Promise.all(Array.from({ length: 12 }, (_, index) => ask(index)));
    const made = answers.filter(({ status }) => status === 201).map(({ body }) => body);
    expect(answers.map(outcomeOf).filter((each) => each !== 201)).toEqual(
      Array(2).fill(expect.stringMatching(/^403 .*at most 10 pending requests/)),
    );
    expect(outcomeOf(await bob.post(REQUESTS, { spec: made[0].spec }))).toMatch(
      `409 you have already requested this role there; wait for a decision on ${made[0].metadata.name}`,
    );
    let last = made[0];
    for (let count = 10; count < 30; count++) {
      await decide(bob, last.metadata.name, 'Withdraw');
      last = (await ask('x')).body;
    }
    await decide(bob, last.metadata.name, 'Withdraw');
    expect(outcomeOf(await ask('x'))).toMatch(/^403 .*at most 30 requests in 24 hours; try again in 23h$/);
  });

  it('a long list comes in pages', async () => {
    const { metadata, ...request } = await olga.create(`${REQUESTS}?dryRun=All`, requestBody('view', 'pier'));
    const names = Array.from({ length: 110 }, (_, index) => `many-${index}`);
    const status = { ...request.status, requester: { name: 'crowd' } };
    const many = names.map((name) => ({ ...request, metadata: { ...metadata, name, uid: name }, status }));
    await appendPastChecks(stack, 'access-request.created', 'created', many);
    const first = await answer(stack.admin, 'selfaccessrequestsreviews', { project: 'pier' });
    const second = await answer(stack.admin, 'selfaccessrequestsreviews', {
      project: 'pier',
      continue: first.continue,
    });
    expect([first.requests.length, second.continue]).toEqual([100, undefined]);
    expect([...first.requests, ...second.requests].map(({ name }) => name).sort()).toEqual(names.sort());
    expect((await answer(olga, 'selfaccessrequestsreviews')).continue).toBeUndefined();
  });

  it('the server sets the name and the status, and nothing changes a request', async () => {
    const bob = await newcomer();
    const status = { state: 'Approved', requester: { name: 'olga' } };
    const created = await bob.create(REQUESTS, { ...requestBody('view', 'berth'), status });
    expect(created.metadata.name).toMatch(new RegExp(`^${bob.name}-\\w{5}$`));
    expect(created.status).toMatchObject({ state: 'Pending', requester: { name: bob.name } });
    expect((await stack.admin.patch(pathOf(created), { spec: { role: { name: 'admin' } } })).status).toBe(
      405,
    );
    expect((await bob.delete(pathOf(created))).status).toBe(403);

    await olga.post(`${pathOf(created)}/decision?dryRun=All`, { spec: { action: 'Approve' } });
    expect([await stateOf(created.metadata.name), await may(bob, 'list pods in berth')]).toEqual([
      'Pending',
      false,
    ]);
    expect(outcomeOf(await decide(olga, created.metadata.name, 'Deny', { comment: 'a\u001b[2J' }))).toMatch(
      /^422 /,
    );
    expect((await olga.post(REQUESTS, requestBody('view', 'berth'))).headers.warning).toMatch(
      /you already have/,
    );
  });

  it.each([
    [
      { ...requestBody('view', 'berth'), metadata: { name: 'mine' } },
      /^422 .*the server sets all the metadata/,
    ],
    [requestBody('view', 'berth', { project: undefined }), /^422 .*name a project, or set clusterWide/],
    [requestBody('Role/peek'), /^422 .*applies only in its project/],
    [requestBody('view', 'berth', { reason: '  ' }), /^422 .*spec.reason: Required/],
    [requestBody('view', 'berth', { reason: 'one\ntwo' }), /^422 .*spec.reason/],
    [requestBody('view', 'berth', { reason: 'x'.repeat(501) }), /^422 .*500 characters/],
    [requestBody('view', 'berth', { durationSeconds: 91 * 86_400 }), /^422 .*at most 90 days/],
    [requestBody('view', 'berth', { clusters: ['a,b'] }), /^422 .*spec.clusters\[0\]/],
    [requestBody('veiw', 'berth'), /^404 .*"veiw" not found/],
    [requestBody('view', 'dokc'), /^404 .*"dokc" not found/],
  ])('a bad request is refused with its cause (%#)', async (body, outcome) => {
    expect(outcomeOf(await olga.post(REQUESTS, body))).toMatch(outcome);
  });

  it('only a person requests, and only for themselves', async () => {
    const body = requestBody('view', 'berth');
    expect(outcomeOf(await stack.admin.post(REQUESTS, body))).toMatch(/^403 .*only people request access$/);
    expect(outcomeOf(await stack.admin.post(REQUESTS, body, as('olga')))).toMatch(/^403 .*by impersonation/);
    const robot = await stack.certified('system:serviceaccount:berth:default');
    expect((await robot.post(REQUESTS, body)).status).toBeGreaterThan(400);

    const holder = await stack.certified('certified-asker');
    await decide(olga, await submit(holder, 'view', 'berth'), 'Approve');
    expect(await may(holder, 'list pods in berth')).toBe(true);
  });

  it('a refusal offers the smallest role, and only one that can be requested and would do', async () => {
    const bob = await newcomer();
    const offerFor = async (words, client = bob, spec = {}) =>
      (await answer(client, 'accessexplanations', { resourceAttributes: action(words), ...spec })).offer;
    const offered = (name, place) => ({ role: { kind: 'ClusterRole', name }, ...place });
    expect(await offerFor('list pods in berth')).toEqual(offered('view', { project: 'berth' }));
    expect(await offerFor('get secrets in berth')).toEqual(offered('edit', { project: 'berth' }));
    expect(await offerFor('get secrets in berth', olga, { user: bob.name })).toEqual(
      offered('edit', { project: 'berth' }),
    );
    expect(await offerFor('list users.user.openshift.io')).toEqual(
      offered('cluster-reader', { clusterWide: true }),
    );
    expect([
      await offerFor('get secrtes in berth'),
      await offerFor('list nodes in berth'),
      await offerFor('list pods in dokc'),
      await offerFor('list pods in berth', olga),
      await offerFor('list pods in berth', bob, { at: new Date().toISOString() }),
      await offerFor('list pods in berth', olga, { user: 'system:serviceaccount:pier:default' }),
    ]).toEqual(Array(6).fill(undefined));

    const everyone = `${RBAC}/clusterrolebindings/postern:access-requesters`;
    const { subjects } = await read(stack.admin, everyone);
    await stack.admin.patch(everyone, { subjects: [] });
    const whileOff = await offerFor('list pods in berth');
    await stack.admin.patch(everyone, { subjects });
    expect(whileOff).toBeUndefined();
  });

  it('a closed request is listed for a day, and kept for 30', async () => {
    const old = async (spec) =>
      (await visibleTo(olga, spec)).map(({ name }) => name).filter((name) => /^closed-/.test(name));
    await eventually(async () => expect(await old({ all: true })).toEqual(['closed-29']));
    expect(await old()).toEqual([]);
  });

  it('the commands lead from a refusal to access', async () => {
    const bob = await newcomer();
    expect((await bob.postern('why get secrets -n berth')).stdout).toContain(
      'postern request edit -n berth --for 1h --reason "..."',
    );
    const waiting = bob.postern([
      'request',
      'edit',
      '-n',
      'berth',
      '--for',
      '90m',
      '--reason',
      'Fix it',
      '--wait',
    ]);
    const { name } = await eventually(async () => {
      const [request] = await visibleTo(bob);
      expect(request).toBeDefined();
      return request;
    });
    expect((await olga.postern('requests')).stdout).toMatch(
      new RegExp(`^${name} +${bob.name} +edit +berth +1h30m +Pending +\\d+s +Fix it$`, 'm'),
    );
    expect((await olga.postern(`approve ${name} --for 30m`)).stdout).toMatch(
      `Approved: user "${bob.name}" has "edit" in project "berth" until `,
    );
    expect(await waiting).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/It was approved by olga, until/),
    });

    const other = await submit(bob, 'admin', 'berth');
    expect((await olga.postern(['deny', other, '--comment', 'Too much'])).stdout).toMatch(/^Denied: /);
    expect((await bob.postern(`requests ${other}`)).stdout).toMatch(/^State: +denied by olga: Too much$/m);
  });
}
