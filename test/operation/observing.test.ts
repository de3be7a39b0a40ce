import { eventually, projectionTables, useStack } from '@postern/testing';
import { auditTrail } from './audit.suite.js';
import { allow, binding, named, RBAC, USERS } from './objects.js';

const stack = useStack({ env: { POSTERN_LOG_LEVEL: 'debug' } });

const logLines = () =>
  stack.logs
    .split('\n')
    .slice(0, -1)
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));
const linesAbout = ({ headers }) => logLines().filter(({ requestId }) => requestId === headers['audit-id']);
const auditOf = (answer) => eventually(() => linesAbout(answer).find(({ audit }) => audit) ?? false);

async function metrics() {
  const samples = (await stack.admin.get('/metrics')).text.matchAll(/^([a-z].*) (\S+)$/gm);
  return Object.fromEntries([...samples].map(([, name, value]) => [name, Number(value)]));
}

describe('the log', () => {
  it("names a request by one id in the response, the gateway's line, the owner's line and the event", async () => {
    const answer = await stack.admin.post(USERS, named('traced'));
    await eventually(() =>
      expect(linesAbout(answer)).toMatchObject([
        { service: 'identity', user: 'system:admin', verb: 'create' },
        { service: 'gateway', action: `POST ${USERS}`, code: 201 },
      ]),
    );
    const [{ event }] = await stack.sql("select event from log.events where name = 'traced'");
    expect(JSON.parse(event).data.requestId).toBe(answer.headers['audit-id']);
  });

  it('has an audit line for a refused request, with the impersonator', async () => {
    const answer = await stack.admin.get(`${USERS}?labelSelector=private`, { 'impersonate-user': 'ben' });
    expect(await auditOf(answer)).toEqual({
      level: 'info',
      time: expect.any(String),
      service: 'gateway',
      audit: 'request-refused',
      requestId: answer.headers['audit-id'],
      code: 403,
      action: `GET ${USERS}`,
      user: 'ben',
      impersonator: 'system:admin',
      address: '127.0.0.1',
      msg: answer.body.message,
    });
  });

  it('has an audit line for a request that an owner denies', async () => {
    await allow(stack.admin, 'eva', [
      { apiGroups: ['rbac.authorization.k8s.io'], resources: ['clusterrolebindings'], verbs: ['create'] },
    ]);
    const eva = await stack.certified('eva');
    const self = { kind: 'User', name: 'eva' };
    const answer = await eva.post(`${RBAC}/clusterrolebindings`, binding('more', 'cluster-admin', self));
    expect(await auditOf(answer)).toMatchObject({ code: 403, user: 'eva' });
  });

  it('has an audit line for a bad token, without the token', async () => {
    expect(await auditOf(await stack.as('sha256~not-for-the-log').get(USERS))).toMatchObject({ code: 401 });
    expect(stack.logs).not.toContain('not-for-the-log');
  });

  it('has an audit line for a failed login, and no password or token even when debugging', async () => {
    await stack.htpasswd({ ana: 'right-horse' });
    const { token } = await eventually(() => stack.login('ana', 'right-horse'));
    await expect(stack.login('ana', 'wrong-horse')).rejects.toThrow();
    await eventually(() =>
      expect(logLines().findLast(({ audit }) => audit === 'login-failed')).toMatchObject({
        service: 'oauth-server',
        username: 'ana',
        address: '127.0.0.1',
        requestId: expect.any(String),
      }),
    );
    for (const secret of ['-horse', btoa('ana:wrong-horse'), token, stack.kubeadminPassword])
      expect(JSON.stringify(logLines())).not.toContain(secret);
  });
});

describe('/metrics', () => {
  it('is for those who may get that path', async () => {
    const scraper = await stack.certified('scraper');
    expect((await stack.anonymous.get('/metrics')).status).toBe(403);
    expect(await auditOf(await scraper.get('/metrics'))).toMatchObject({ code: 403, user: 'scraper' });
    await allow(stack.admin, 'scraper', [{ nonResourceURLs: ['/metrics'], verbs: ['get'] }]);
    expect(await scraper.get('/metrics')).toMatchObject({
      status: 200,
      headers: { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' },
    });
  });

  it('counts decisions, and times requests', async () => {
    const nobody = await stack.certified('nobody');
    const before = await metrics();
    for (let count = 0; count < 3; count++) await nobody.delete(`${USERS}/traced`);
    const after = await metrics();
    const growth = (name) => after[name] - (before[name] ?? 0);
    expect(growth('postern_decisions_total{result="denied"}')).toBe(3);
    expect(growth('postern_decisions_total{result="allowed"}')).toBe(1);
    expect(growth('postern_request_duration_seconds_count{method="DELETE",code="403"}')).toBe(3);
    expect(growth('postern_request_duration_seconds_sum{method="DELETE",code="403"}')).toBeGreaterThan(0);
  });

  it('shows which projection is behind', async () => {
    const lag = (service) => `postern_projection_lag_events{service="${service}"}`;
    const services = ['clusters', 'gateway', 'identity', 'oauth-server', 'policy', 'service-accounts'];
    const current = Object.fromEntries(services.map((service) => [lag(service), 0]));
    await eventually(async () => expect(await metrics()).toMatchObject(current));

    const [users] = await projectionTables((text) => stack.sql(text), 'identity', 'users');
    await stack.sql(`alter table ${users} add constraint stuck check (name <> 'late')`);
    await stack.admin.create(USERS, named('late'));
    const head = { postern_log_position: await stack.head(), 'postern_service_up{service="identity"}': 1 };
    await eventually(async () =>
      expect(await metrics()).toMatchObject({ ...current, ...head, [lag('identity')]: 1 }),
    );

    await stack.sql(`alter table ${users} drop constraint stuck`);
    await eventually(async () => expect(await metrics()).toMatchObject(current));
  });
});

auditTrail(stack);
