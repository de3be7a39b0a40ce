import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '@postern/testing';
import { appendPastChecks } from '../api/log-writer.js';
import {
  LEGACY,
  PROJECTS,
  RBAC,
  account,
  answer,
  binding,
  collectionOf,
  group,
  newProject,
} from './objects.js';
import { outcomeOf, ownedBy, ownersOf, pathOf, post, read, referenceTo, role, rule } from './objects.js';
import { storedGroup, user } from './objects.js';

const NAMESPACE = 'orchard';
const FOREGROUND = { propagationPolicy: 'Foreground' };
const CANNOT = expect.stringMatching(/^403 .*an object that you cannot delete/);

const core = (kind, name) => ({ apiVersion: 'v1', kind, metadata: { name, namespace: NAMESPACE } });
const map = (name) => core('ConfigMap', name);
const grant = (name, expiresAt?) => binding(`${NAMESPACE}/${name}`, 'view', user('nobody'), expiresAt);
const owning = (...owners) => ({ metadata: { ownerReferences: owners.map(referenceTo) } });
const apply = (client, object) =>
  client.patch(`${pathOf(object)}?fieldManager=test&force=true`, object, {
    'content-type': 'application/apply-patch+yaml',
  });
const warningOf = ({ headers }) => String(headers.warning);

/** What Kubernetes also does is in test/differential. A Foreground deletion is answered once all is done. */
export function owners(stack) {
  let olga;
  const make = (object, client = stack.admin) => client.create(collectionOf(object), object);
  const stateOf = (object) => ownersOf(stack.admin, object);
  const remove = (object, client = stack.admin) => client.delete(pathOf(object), FOREGROUND);

  async function lastEventOf({ kind, metadata: { name, namespace = '' } }) {
    const text =
      'select event from log.events where (kind, namespace, name) = ($1, $2, $3) order by position desc';
    return JSON.parse((await stack.sql(text, [kind, namespace, name]))[0].event);
  }

  async function member(name, granted, expiresAt?) {
    await make(binding(`${NAMESPACE}/${name}`, granted, user(name), expiresAt));
    return stack.user(name);
  }

  beforeAll(async () => {
    olga = await stack.user('olga');
    await newProject(olga, NAMESPACE);
  });

  describe('a deletion', () => {
    it('is recorded with who caused it, why, and who set the reference', async () => {
      const robot = await make(core('ServiceAccount', 'robot'), olga);
      const granted = await make(
        ownedBy(binding(`${NAMESPACE}/robot`, 'edit', account('robot', NAMESPACE)), robot),
        olga,
      );
      const { body, headers } = await remove(robot);
      expect([body.kind, headers.warning, await stateOf(granted)]).toEqual([
        'ServiceAccount',
        undefined,
        'gone',
      ]);

      const subject = `ServiceAccount/${NAMESPACE}/robot`;
      const { type, data } = await lastEventOf(granted);
      expect({ type, ...data }).toMatchObject({
        type: 'role-binding.deleted',
        actor: { name: 'system:admin' },
        requestId: headers['audit-id'],
        cause: { subject, position: Number(body.metadata.resourceVersion) },
        owners: [{ subject, uid: robot.metadata.uid, setBy: { name: 'olga' } }],
      });
      const object = { resource: 'rolebindings', namespace: NAMESPACE, name: 'robot' };
      const { changes } = await answer(olga, 'changehistories', { object });
      expect(changes[0]).toMatchObject({ change: 'deleted', actor: 'system:admin', deletedOwner: subject });
    });

    it('is answered, if Foreground, only when a whole tree is gone', async () => {
      const root = await make(core('Secret', 'root'));
      const names = Array.from({ length: 120 }, (_, index) => `leaf-${index}`);
      const trunk = await make(ownedBy(grant('trunk'), root));
      for (let from = 0; from < names.length; from += 8)
        await Promise.all(
          names
            .slice(from, from + 8)
            .map((name) => make(ownedBy(map(name), trunk), from % 16 ? olga : stack.admin)),
        );
      expect((await remove(root)).headers.warning).toBeUndefined();
      const { items } = await read(olga, collectionOf(map('')));
      expect(items.filter(({ metadata }) => names.includes(metadata.name))).toEqual([]);
    });

    it('of several owners at once gives each dependent the policy of its last', async () => {
      const policies = ['Background', 'Orphan', 'Background', 'Orphan', 'alive'];
      const owners = await Promise.all(
        policies.map((policy, at) => {
          const { metadata, ...owner } = map(`owner-${at}`);
          return make({
            ...owner,
            metadata: { ...metadata, finalizers: policy === 'Orphan' ? ['orphan'] : [] },
          });
        }),
      );
      const subsets = Array.from({ length: 31 }, (_, bits) =>
        owners.filter((_, at) => (bits + 1) & (1 << at)),
      );
      const dependents = await Promise.all(
        subsets.map((some, at) => make(ownedBy(map(`subset-${at}`), ...some))),
      );
      for (const owner of owners.slice(0, -1)) await olga.delete(pathOf(owner));
      const fates = { Background: 'gone', Orphan: [], alive: ['owner-4'] };
      const expected = subsets.map((some) => fates[policies[owners.indexOf(some.at(-1))]]);
      await eventually(async () => expect(await Promise.all(dependents.map(stateOf))).toEqual(expected));
    });

    it('of all its owners in one request changes a dependent only once', async () => {
      const owners = await Promise.all(
        ['a', 'b', 'c', 'd'].map((name) =>
          make({ ...map(''), metadata: { ...map(`joint-${name}`).metadata, labels: { set: 'joint' } } }),
        ),
      );
      await make(ownedBy(map('of-joint'), ...owners));
      await olga.delete(`${collectionOf(owners[0])}?labelSelector=set=joint`, FOREGROUND);
      const rows = await stack.sql("select event from log.events where name = 'of-joint' order by position");
      expect(rows.map(({ event }) => JSON.parse(event).data.change)).toEqual(['created', 'deleted']);
    });

    it('follows a reference that was applied, and applied again', async () => {
      const owner = await make(map('chart'));
      const dependent = ownedBy(core('Secret', 'of-chart'), owner);
      const [first, second] = [await apply(olga, dependent), await apply(olga, dependent)];
      expect([first.status, second.body, second.headers.warning]).toEqual([201, first.body, undefined]);
      await remove(owner);
      expect(await stateOf(dependent)).toBe('gone');
    });

    it('does not follow a removed reference because another has its UID', async () => {
      const owner = await make(map('original'));
      const misnamed = { ...owner, metadata: { ...owner.metadata, name: 'misnamed' } };
      const dependent = await make(ownedBy(map('of-original'), owner, misnamed));
      await olga.patch(pathOf(dependent), owning(misnamed));
      await remove(owner);
      expect(await stateOf(dependent)).toEqual(['misnamed']);
    });

    it('follows an owner that expires', async () => {
      const lease = await make(grant('lease', Date.now() + 3_600_000));
      const dependent = await make(ownedBy(map('of-lease'), lease));
      await stack.admin.patch(pathOf(lease), { metadata: grant('lease', Date.now() + 300).metadata });
      await eventually(async () => (await stateOf(dependent)) === 'gone');
      expect((await lastEventOf(dependent)).data.actor.name).toBe('system:postern:expiry');
    });

    it.each([
      ['Foreground', 'gone'],
      ['Orphan', []],
    ])("follows an owner in OpenShift's representation: %s", async (propagationPolicy, expected) => {
      const name = `converted-${propagationPolicy.toLowerCase()}`;
      const project = await newProject(stack.admin, name);
      await make(role(`${NAMESPACE}/${name}`, []));
      const legacy = await read(olga, `${LEGACY}/namespaces/${NAMESPACE}/roles/${name}`);
      const dependents = [
        await make(ownedBy(role(name, []), project)),
        await make(ownedBy(map(name), legacy)),
      ];
      await stack.admin.delete(`${PROJECTS}/${name}`, { propagationPolicy });
      await stack.admin.delete(pathOf(legacy), { propagationPolicy });
      expect(await Promise.all(dependents.map(stateOf))).toEqual([expected, expected]);
      await eventually(async () => (await stack.admin.get(`${PROJECTS}/${name}`)).status === 404);
      expect(await Promise.all(dependents.map(stateOf))).toEqual([expected, expected]);
    });

    it('keeps the data of an orphaned Secret, and spares the dependents of a later owner of the name', async () => {
      const first = await make(map('reused'));
      const secret = await make({ ...ownedBy(core('Secret', 'orphaned'), first), data: { key: 'MQ==' } });
      await olga.delete(pathOf(first), { propagationPolicy: 'Orphan' });
      expect((await read(olga, pathOf(secret))).data).toEqual({ key: 'MQ==' });

      const second = await make(map('reused'));
      const ofSecond = await make(ownedBy(map('of-second'), second));
      await olga.delete(pathOf(second));
      const ofThird = await make(ownedBy(map('of-third'), await make(map('reused'))));
      await eventually(async () => (await stateOf(ofSecond)) === 'gone');
      expect([await stateOf(secret), await stateOf(ofThird)]).toEqual([[], ['reused']]);
    });
  });

  it('does not count what an earlier project of the name held, in the deletion of a collection', async () => {
    await newProject(stack.admin, 'handed-on');
    const earlier = await make({ ...map(''), metadata: { name: 'merger', namespace: 'handed-on' } });
    await stack.admin.delete(`${PROJECTS}/handed-on`);
    await eventually(async () => (await stack.admin.get(`${PROJECTS}/handed-on`)).status === 404);
    await newProject(olga, 'handed-on');
    const query = `resourceVersion=${earlier.metadata.resourceVersion}&dryRun=All`;
    expect((await olga.delete(`${collectionOf(earlier)}?${query}`)).status).toBe(410);
  });

  describe('a reference has no effect', () => {
    it('if version 0.1 stored it, until it is removed and added again', async () => {
      const [owner, other] = [await make(map('old-owner')), await make(map('old-other'))];
      const stored = (name, by) => {
        const object = ownedBy(map(name), by);
        return { ...object, metadata: { ...object.metadata, uid: randomUUID() } };
      };
      const [updated, renewed] = [stored('updated', owner), stored('renewed', other)];
      await appendPastChecks(stack, 'config-map.created', 'created', [updated, renewed]);

      const flagged = { metadata: { ownerReferences: [{ ...referenceTo(owner), controller: true }] } };
      expect(warningOf(await olga.patch(pathOf(updated), { data: { a: '1' } }))).toContain('add it again');
      expect(outcomeOf(await olga.put(pathOf(updated), ownedBy(map('updated'), owner)))).toBe(200);
      expect(warningOf(await apply(olga, ownedBy(map('updated'), owner)))).toContain('add it again');
      expect(outcomeOf(await olga.patch(pathOf(updated), flagged))).toBe(200);
      await olga.patch(pathOf(renewed), owning());
      expect((await olga.patch(pathOf(renewed), owning(other))).headers.warning).toBeUndefined();
      await olga.patch(pathOf(renewed), { data: { a: '1' } });
      await remove(owner);
      await remove(other);
      expect([await stateOf(updated), await stateOf(renewed)]).toEqual([['old-owner'], 'gone']);
    });

    it('if version 0.1 deleted the owner, since that may have been meant to orphan', async () => {
      const [owner, marker] = [await make(map('old-deletion')), await make(map('marker'))];
      const dependents = [
        await make(ownedBy(map('of-old'), owner)),
        await make(ownedBy(map('of-marker'), marker)),
      ];
      await appendPastChecks(stack, 'config-map.deleted', 'deleted', [owner]);
      await remove(marker);
      expect(await Promise.all(dependents.map(stateOf))).toEqual([['old-deletion'], 'gone']);
    });

    it('if its owner is in another project, or in a project while the dependent is cluster-wide', async () => {
      const owner = await make(map('local'));
      const dependents = [binding('default/of-local', 'view', user('nobody')), role('of-local', [])];
      const responses = await Promise.all(dependents.map((each) => post(stack.admin, ownedBy(each, owner))));
      expect(responses.map(warningOf)).toEqual([
        expect.stringContaining('no such object'),
        expect.stringContaining('cannot own a cluster-wide one'),
      ]);
      await remove(owner);
      expect(await Promise.all(dependents.map(stateOf))).toEqual([['local'], ['local']]);
    });

    it('if Postern does not store its kind, and it then keeps the dependent', async () => {
      const owner = await make(map('stored'));
      const deployment = {
        apiVersion: 'apps/v1',
        kind: 'Deployment',
        metadata: { name: 'web', uid: randomUUID() },
      };
      const response = await post(olga, ownedBy(map('shared'), owner, deployment));
      expect(warningOf(response)).toContain('does not store that kind');
      await remove(owner);
      expect(await stateOf(map('shared'))).toEqual(['web']);
    });
  });

  describe('the right to delete the dependent', () => {
    it('is needed to add a reference, and to remove one of several', async () => {
      await make(role(`${NAMESPACE}/editor`, [rule('get create update patch', 'configmaps')]));
      const eddy = await member('eddy', 'Role/editor');
      const [a, b] = [await make(map('a')), await make(map('b'))];
      const [plain, owned] = [await make(map('plain')), await make(ownedBy(map('owned'), a, b))];
      const responses = [
        await post(eddy, ownedBy(map('new'), a)),
        await eddy.patch(pathOf(plain), owning(a)),
        await apply(eddy, ownedBy(map('applied'), a)),
        await eddy.put(pathOf(plain), ownedBy(plain, a)),
        await eddy.patch(pathOf(owned), owning(a)),
        await eddy.patch(pathOf(owned), { data: { a: '1' } }),
        await eddy.patch(pathOf(owned), owning()),
      ];
      expect(responses.map(outcomeOf)).toEqual([CANNOT, CANNOT, CANNOT, CANNOT, CANNOT, 200, 200]);
    });

    it("must be within a token's scopes", async () => {
      await make(role('patcher', [rule('get patch', 'configmaps')]));
      const scoped = await stack.user('olga', [`role:patcher:${NAMESPACE}`]);
      const [owner, target] = [await make(map('scope-owner')), await make(map('scope-target'))];
      expect(outcomeOf(await scoped.patch(pathOf(target), { data: { a: '1' } }))).toBe(200);
      expect(outcomeOf(await scoped.patch(pathOf(target), owning(owner)))).toEqual(CANNOT);
    });

    it('limits the effect to its own time, also through impersonation', async () => {
      const owners = await Promise.all(['soon', 'late', 'late-too'].map((name) => make(map(name))));
      await make(role('acts-as-olga', [{ ...rule('impersonate', 'users'), resourceNames: ['olga'] }]));
      const [tina, ivan] = [await stack.user('tina'), await stack.user('ivan')];
      const expiresAt = Math.ceil(Date.now() / 1000) * 1000 + 3_000;
      await make(binding(`${NAMESPACE}/tina`, 'admin', user('tina'), expiresAt));
      await make(binding('ivan', 'acts-as-olga', user('ivan'), expiresAt));
      const dependents = owners.map((owner) => ownedBy(map(`of-${owner.metadata.name}`), owner));
      const responses = await Promise.all([
        post(tina, dependents[0]),
        post(tina, dependents[1]),
        ivan.post(collectionOf(dependents[2]), dependents[2], { 'impersonate-user': 'olga' }),
      ]);
      await remove(owners[0]);
      expect(responses.map(warningOf)).toEqual(responses.map(() => expect.stringContaining('only until')));
      await sleep(expiresAt - Date.now() + 10);
      const late = await Promise.all([remove(owners[1]), remove(owners[2])]);
      expect(late.map(warningOf)).toEqual(late.map(() => expect.stringContaining('no longer allowed: 1')));
      expect(await Promise.all(dependents.map(stateOf))).toEqual(['gone', [], []]);
    });

    it('limits the effect of the remaining references to its own time, if it was used to remove one', async () => {
      const owners = [await make(map('left')), await make(map('right'))];
      const dependent = await make(ownedBy(map('narrowed'), ...owners));
      const nina = await member('nina', 'admin', Date.parse('2100-01-01T00:00:00Z'));
      expect(warningOf(await nina.patch(pathOf(dependent), owning(owners[0])))).toContain('only until 2100');
      expect((await lastEventOf(dependent)).data.owners).toMatchObject([
        { expiresAt: '2100-01-01T00:00:00Z' },
      ]);
    });

    it('must still be held if the owner is cluster-wide, which someone who has left may delete', async () => {
      const leo = await stack.user('leo');
      const crew = await make(storedGroup('pickers', ['leo']));
      await make(binding(`${NAMESPACE}/pickers`, 'admin', group('pickers')));
      const projects = [await newProject(leo, 'leo-1'), await newProject(leo, 'leo-2')];
      const local = await make(map('leos-local'));
      const dependents = await Promise.all(
        [...projects, local].map((owner) => make(ownedBy(map(`of-${owner.metadata.name}`), owner), leo)),
      );
      await remove(projects[0], leo);
      await stack.admin.patch(pathOf(crew), { users: [] });
      expect(warningOf(await remove(projects[1], leo))).toContain('no longer allowed: 1');
      await remove(local, olga);
      expect(await Promise.all(dependents.map(stateOf))).toEqual(['gone', [], 'gone']);
    });
  });

  describe("the dependent's guards", () => {
    let dina, owner;
    beforeAll(async () => {
      dina = await stack.user('dina');
      await make(binding('dina', 'dedicated-admins-cluster', user('dina')));
      owner = await make(storedGroup('fuse', []), dina);
    });

    it('refuse a reference on what they protect', async () => {
      const guarded = [
        await make(binding('wardens', 'cluster-admin', group('wardens'))),
        await make(storedGroup('wardens', [])),
      ];
      const responses = await Promise.all(guarded.map((each) => dina.patch(pathOf(each), owning(owner))));
      const standard = `${RBAC}/namespaces/${NAMESPACE}/rolebindings/dedicated-admins-project`;
      responses.push(await olga.patch(standard, owning(owner)));
      expect(responses.map(({ status }) => status)).toEqual([403, 403, 403]);
      for (const each of guarded) expect(outcomeOf(await dina.patch(pathOf(each), owning()))).toBe(200);
    });

    it('refuse one on a revocation, which is never deleted', async () => {
      const revocation = {
        apiVersion: 'postern.io/v1',
        kind: 'CertificateRevocation',
        metadata: { name: '1f' },
      };
      expect(outcomeOf(await post(stack.admin, ownedBy(revocation, owner)))).toEqual(CANNOT);
    });

    it('are checked again at the deletion, and spare only what they protect by then', async () => {
      const dependents = [
        await make(ownedBy(storedGroup('promoted', []), owner), dina),
        await make(ownedBy(storedGroup('harmless', []), owner), dina),
        await make(ownedBy(binding('extended', 'dedicated-reader', user('nobody')), owner), dina),
        await make(
          ownedBy(binding('promoted-role', 'grows', user('nobody')), owner, await make(role('grows', []))),
          dina,
        ),
      ];
      await make(binding('promoted', 'cluster-admin', group('promoted')));
      await stack.admin.patch(pathOf(dependents[3]), owning(owner));
      await stack.admin.patch(pathOf(role('grows', [])), { rules: [rule('*', '*', '*')] });
      expect(warningOf(await remove(owner, dina))).toContain('no longer allowed: 2');
      expect(await Promise.all(dependents.map(stateOf))).toEqual([[], 'gone', 'gone', []]);
      expect((await lastEventOf(dependents[0])).data.cause.refusal).toContain('forbidden');
    });
  });
}
