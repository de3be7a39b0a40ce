import { eventually } from '@postern/testing';
import { binding, named, PROJECT_REQUESTS, RBAC, USERS } from './objects.js';

const SEARCHES = '/apis/postern.io/v1/auditsearches';
const VAULT = '/api/v1/namespaces/vault';
const BINDINGS = `${RBAC}/namespaces/vault/rolebindings`;
const DAY_MS = 86_400_000;

const user = (name) => ({ kind: 'User', name });
const summaryOf = ({ type, user, action }) => `${type} ${user} ${action}`;

/** It restarts the stack, so it comes last. */
export function auditTrail(stack) {
  const search = async (spec, client = stack.admin) => (await client.create(SEARCHES, { spec })).status;
  const entriesOf = async (spec, client) => (await search(spec, client)).entries;
  /** Waits until the gateway has stored what it has recorded. */
  const stored = () =>
    eventually(async () =>
      /^postern_audit_entries_waiting 0$/m.test((await stack.admin.get('/metrics')).text),
    );
  const everything = async () => JSON.stringify(await stack.sql('select * from policy.audit_entries'));

  describe('the audit trail', () => {
    let vera, otto;

    beforeAll(async () => {
      [vera, otto] = await Promise.all([stack.user('vera'), stack.user('otto')]);
      await vera.create(PROJECT_REQUESTS, named('vault'));
      await vera.create(`${VAULT}/secrets`, named('db', { stringData: { password: 'swordfish' } }));
    });

    it('has logins, failed logins and tokens, but no password that was typed as a name', async () => {
      await stack.htpasswd({ lia: 'lia-horse' });
      const { token } = await eventually(() => stack.login('lia', 'lia-horse'));
      await expect(stack.login('lia', 'wrong')).rejects.toThrow();
      await expect(stack.login('lia-horse', 'lia')).rejects.toThrow();
      await eventually(async () =>
        expect(await entriesOf({ types: ['login-failed'] })).toEqual(
          expect.arrayContaining([
            expect.not.objectContaining({ user: expect.anything() }),
            expect.objectContaining({ user: 'lia', reason: 'denied', address: '127.0.0.1' }),
          ]),
        ),
      );
      expect((await entriesOf({ user: 'lia', types: ['login', 'token-issued'] })).map(summaryOf)).toEqual([
        'token-issued lia issued token of lia for openshift-challenging-client',
        expect.stringMatching(/^login lia log in with \w+$/),
      ]);

      await otto.get(`/apis/oauth.openshift.io/v1/oauthaccesstokens/${token}?token=${token}`);
      await otto.get(`/elsewhere/${token}`);
      await stored();
      expect((await entriesOf({ user: 'otto' })).map(({ action }) => action)).toEqual([
        'GET /elsewhere/(token)',
        'get oauthaccesstokens.oauth.openshift.io/(token)',
      ]);
      expect(await everything()).not.toMatch(/lia-horse|sha256~/);
    });

    it('has Secret reads, account tokens, refusals and changes in one list', async () => {
      const since = new Date().toISOString();
      // Its entry is made after the connection has closed, and must still have the address.
      const { headers } = await vera.get(`${VAULT}/secrets/db`);
      await stored();
      await vera.get(`${VAULT}/secrets/db`);
      await vera.get(`${VAULT}/secrets/missing`);
      await vera.get(`${VAULT}/configmaps`);
      await vera.get(`${VAULT}/secrets`);
      (await vera.watch(`${VAULT}/secrets`)).close();
      await vera.patch(`${VAULT}/secrets/db`, {});
      await vera.create(BINDINGS, binding('viewer', 'view', user('vic')));
      await vera.create(`${VAULT}/serviceaccounts/default/token?dryRun=All`, { spec: {} });
      await vera.create(`${VAULT}/serviceaccounts/builder/token`, { spec: {} });
      await otto.get(`${VAULT}/secrets/db`);
      await stack.admin.get('/api/v1/secrets?limit=1');
      await stored();

      const entries = await entriesOf({ project: 'vault', since });
      expect(entries.map(summaryOf).reverse()).toEqual([
        'secret-read vera get secrets/db',
        'secret-read vera list secrets',
        'secret-read vera watch secrets',
        'secret-read vera patch secrets/db',
        'change vera created role-binding viewer (view for vic)',
        'token-issued vera create serviceaccounts/builder/token',
        'refusal otto get secrets/db',
        'secret-read system:admin list secrets',
      ]);
      expect(entries[0].project).toBe('*');
      expect(entries[1]).toMatchObject({ code: 403, reason: expect.stringContaining('cannot get') });
      expect(entries.at(-1)).toMatchObject({
        requestId: headers['audit-id'],
        count: 2,
        address: '127.0.0.1',
      });
      expect(await entriesOf({ project: 'vault', since, until: entries[3].time })).toEqual(
        entries.filter(({ time }) => time < entries[3].time),
      );
      expect(await everything()).not.toContain('swordfish');
    });

    it('has the writes that show a Secret and change nothing', async () => {
      const since = new Date().toISOString();
      const value = btoa('swordfish1');
      await vera.create(`${VAULT}/secrets`, named('key', { data: { value } }));
      const selection = `${VAULT}/secrets?dryRun=All&fieldSelector=metadata.name=key`;
      expect((await vera.delete(selection)).text).toContain(value);
      const copy = [
        { op: 'add', path: '/metadata/labels', value: {} },
        { op: 'copy', from: '/data/value', path: '/metadata/labels/x' },
      ];
      const asJsonPatch = { 'content-type': 'application/json-patch+json' };
      expect((await vera.patch(`${VAULT}/secrets/key`, copy, asJsonPatch)).text).toContain(value);
      expect((await vera.patch(`${VAULT}/secrets/missing`, copy, asJsonPatch)).status).toBe(404);
      const outsider = await stack.certified('pia');
      expect((await outsider.patch(`${VAULT}/secrets/key?dryRun=maybe`, copy, asJsonPatch)).status).toBe(403);
      await stored();
      expect(await entriesOf({ since, types: ['secret-read'] })).toMatchObject([
        { user: 'vera', project: 'vault', action: 'patch secrets/key', code: 422 },
        { user: 'vera', project: 'vault', action: 'deletecollection secrets' },
      ]);
      expect(await everything()).not.toContain(value);
    });

    it("does not tell a project's admin the name of a Secret that was sought in all projects", async () => {
      await stack.admin.get('/api/v1/secrets?fieldSelector=metadata.name=payroll');
      await stored();
      const spec = { project: 'vault', limit: 1 };
      expect(await entriesOf(spec)).toMatchObject([{ project: '*', action: 'list secrets/payroll' }]);
      expect(await entriesOf(spec, vera)).toMatchObject([{ project: '*', action: 'list secrets' }]);
    });

    it('has registry tokens and certificates', async () => {
      const authorization = `Basic ${btoa(`vera:${vera.credentials.token}`)}`;
      const scopes = 'scope=repository:vault/web:pull&scope=repository:other/web:pull';
      await stack.anonymous.get(`/registry/token?service=registry&${scopes}`, { authorization });
      await stored();
      expect(await entriesOf({ user: 'vera', limit: 1 })).toMatchObject([
        { type: 'token-issued', project: 'vault', action: 'issued registry token for pull vault/web' },
      ]);
      expect(
        await stack.admin.postern([
          'cert',
          'issue',
          '--user',
          'cora',
          '--out',
          `${stack.site.directory}/cora`,
        ]),
      ).toMatchObject({ code: 0 });
      expect((await entriesOf({ types: ['token-issued'], limit: 1 }))[0].action).toMatch(
        /^created certificate \w+ of cora$/,
      );
    });

    it('finds an impersonator, also one who is refused or takes the name of a job', async () => {
      const root = await stack.certified('root', ['system:masters']);
      await root.get(USERS, { 'impersonate-user': 'otto' });
      const job = { 'impersonate-user': 'system:postern:job', 'impersonate-group': 'system:masters' };
      await root.post(USERS, named('planted'), job);
      await otto.get(USERS, { 'impersonate-user': 'root' });
      await stored();
      expect(await entriesOf({ user: 'root' })).toMatchObject([
        { type: 'change', user: 'system:postern:job', impersonator: 'root', action: 'created user planted' },
        { type: 'refusal', user: 'otto', impersonator: 'root' },
      ]);
      expect((await entriesOf({ user: 'otto', limit: 1 }))[0].reason).toContain('cannot impersonate');
    });

    it('gives the same entries in pages', async () => {
      const all = await entriesOf({ project: 'vault' });
      expect(all.slice(-2).map(summaryOf)).toEqual([
        'change vera created role-binding admin (admin for vera)',
        'change vera created project vault',
      ]);
      const paged = [];
      let next;
      do {
        const page = await search({ project: 'vault', limit: 4, continue: next });
        paged.push(...page.entries);
        next = page.continue;
      } while (next);
      expect(paged).toEqual(all);
    });

    it("is for auditors, and a project's part for its admins", async () => {
      const [ida, vic, reader] = await Promise.all([
        stack.certified('ida'),
        stack.certified('vic'),
        stack.certified('reader', ['system:cluster-readers']),
      ]);
      await stack.admin.create(`${RBAC}/clusterrolebindings`, binding('ida', 'postern:auditor', user('ida')));
      const own = await entriesOf({ project: 'vault' }, vera);
      const all = await entriesOf({ project: 'vault' }, ida);
      const unnamed = (entry) => (entry.project === '*' ? { ...entry, action: 'list secrets' } : entry);
      expect(own).toEqual(all.map(({ address, reason, ...entry }) => unnamed(entry)));
      expect(all.some(({ address }) => address)).toBe(true);

      const codesOf = (client) =>
        Promise.all(
          [{}, { project: 'vault' }, { project: 'default' }].map(
            async (spec) => (await client.post(SEARCHES, { spec })).status,
          ),
        );
      expect(await Promise.all([ida, vera, vic, reader].map(codesOf))).toEqual([
        [201, 201, 201],
        [403, 201, 403],
        [403, 403, 403],
        [403, 403, 403],
      ]);
    });

    it('leaves out the kinds that a manager of bindings may not read, and says so', async () => {
      const rules = [
        { apiGroups: ['rbac.authorization.k8s.io'], resources: ['rolebindings'], verbs: ['create', 'list'] },
        { apiGroups: ['authorization.k8s.io'], resources: ['localsubjectaccessreviews'], verbs: ['create'] },
      ];
      await stack.admin.create(`${RBAC}/clusterroles`, named('binder', { rules }));
      await stack.admin.create(BINDINGS, binding('binder', 'binder', user('bo')));
      const { entries, notes } = await search({ project: 'vault' }, await stack.certified('bo'));
      expect(entries.map(({ kind }) => kind)).toContain('RoleBinding');
      expect(entries.map(({ kind }) => kind)).not.toContain('Secret');
      expect(notes).toEqual([expect.stringContaining('Some entries are left out')]);
    });

    it('shows the admin of a reused name nothing of the earlier project', async () => {
      await vera.create(PROJECT_REQUESTS, named('reused'));
      await vera.get('/api/v1/namespaces/reused/secrets');
      await vera.delete('/apis/project.openshift.io/v1/projects/reused');
      await eventually(async () => (await stack.admin.get('/api/v1/namespaces/reused')).status === 404);
      await otto.create(PROJECT_REQUESTS, named('reused'));
      await stored();
      const usersSeenBy = async (client) =>
        new Set((await entriesOf({ project: 'reused' }, client)).map(({ user }) => user));
      expect(await usersSeenBy(otto)).toEqual(new Set(['otto']));
      expect(await usersSeenBy(stack.admin)).toContain('vera');
    });

    it('counts a flood of different refusals', async () => {
      const eve = await stack.certified('eve');
      for (let round = 0; round < 5; round++)
        await Promise.all(
          Array.from({ length: 12 }, (_, n) => eve.get(`${VAULT}/secrets/guess-${round}-${n}`)),
        );
      await stored();
      const entries = await entriesOf({ user: 'eve' });
      expect(entries.reduce((sum, { count }) => sum + count, 0)).toBe(60);
      // Unless a window ended meanwhile.
      const windows = new Set(entries.map(({ time }) => time.slice(0, 15)));
      if (windows.size === 1)
        expect(entries[0]).toMatchObject({ summary: true, project: 'vault', count: 30 });
    });

    it('looks at a bounded number of entries for a page, and says when some were lost', async () => {
      const time = Date.now() - 100 * DAY_MS;
      await stack.sql(
        `insert into policy.audit_entries (id, type, user_name, position, count, last_time, details, gap)
         select ($1::bigint + n) || '-old', type, 'old', 1, 3, $1::bigint + n, json_build_object('type', type), gap
         from generate_series(0, 10500) as n, lateral (
           select case when n = 0 then 'entries-lost' else 'refusal' end as type, case when n = 0 then 'lost' end as gap
         ) as made`,
        [time],
      );
      const spec = { user: 'old', types: ['entries-lost'] };
      const first = await search(spec);
      expect(first.entries).toEqual([]);
      expect(await search({ ...spec, continue: first.continue })).toEqual({
        entries: [expect.objectContaining({ type: 'entries-lost', count: 3 })],
        recordedSince: expect.any(String),
        notes: [expect.stringContaining('were lost')],
      });
      expect((await search({ since: new Date().toISOString() })).notes).toEqual([]);
    });

    it('says when a period begins before the recording', async () => {
      await stack.sql('update policy.audit_horizon set since = since + $1', [DAY_MS]);
      const [all, changes] = await Promise.all([search({}), search({ types: ['change'] })]);
      await stack.sql('update policy.audit_horizon set since = since - $1', [DAY_MS]);
      expect(all.notes[0]).toMatch(`Before ${all.recordedSince}, the record is complete only for changes`);
      expect(changes.notes).toEqual([]);
    });

    it('refuses a search that cannot match', async () => {
      const now = new Date().toISOString();
      for (const spec of [
        { project: '*' },
        { types: ['logins'] },
        { since: now, until: now },
        { continue: '7' },
      ])
        expect([spec, (await stack.admin.post(SEARCHES, { spec })).status]).toEqual([spec, 422]);
      expect(await entriesOf({ user: 'x'.repeat(900) })).toEqual([]);
    });

    it('is printed by postern audit', async () => {
      const { stdout, stderr } = await vera.postern([
        'audit',
        '-n',
        'vault',
        '--user',
        'otto',
        '--type',
        'refusal,login',
        '--since',
        '1h ago',
      ]);
      expect(
        stdout
          .replace(/^\d\S+/gm, 'TIME')
          .split('\n')
          .map((line) => line.split(/ {3,}/)),
      ).toEqual([
        ['TIME', 'TYPE', 'USER', 'PROJECT', 'COUNT', 'ACTION'],
        ['TIME', 'refusal', 'otto', 'vault', '1', 'get secrets/db (403)'],
        [''],
      ]);
      expect(stderr).toBe('');
    });

    it('waits out a failing table, is stored at shutdown at any log level, and deletes what is too old', async () => {
      await stack.sql("alter table policy.audit_entries add constraint stuck check (user_name <> 'late')");
      const late = await stack.certified('late');
      expect((await late.get(USERS)).status).toBe(403);
      await eventually(() => stack.logs.includes('cannot store audit entries now'));
      expect((await stack.admin.get('/metrics')).text).toMatch(/^postern_audit_entries_waiting 1$/m);
      await stack.sql('alter table policy.audit_entries drop constraint stuck');
      await late.get(`${USERS}/last`);
      await expect(stack.login('vera', 'wrong')).rejects.toThrow();
      stack.process.env.POSTERN_LOG_LEVEL = 'error';
      await stack.restart();

      await late.get(`${USERS}/quiet`);
      await stored();
      expect((await entriesOf({ user: 'late' })).map(({ action }) => action)).toEqual([
        'get users.user.openshift.io/quiet',
        'get users.user.openshift.io/last',
        'list users.user.openshift.io',
      ]);
      expect(await entriesOf({ user: 'vera', types: ['login-failed'] })).toHaveLength(1);
      await eventually(async () => expect(await entriesOf({ user: 'old' })).toEqual([]));
      expect((await stack.admin.get('/metrics')).text).toMatch(/^postern_audit_entries_lost 0$/m);
    });
  });
}
