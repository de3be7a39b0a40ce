import { eventually } from '@postern/testing';
import { EXPIRES_AT, PROJECTS, PROJECT_REQUESTS, RBAC, USERS, account, binding, create } from './objects.js';
import {
  group,
  may,
  newProject,
  outcomeOf,
  pathOf,
  post,
  read,
  role,
  rule,
  storedGroup,
  user,
} from './objects.js';

const AUTOUPDATE = 'rbac.authorization.kubernetes.io/autoupdate';
const annotating = (annotations) => ({ metadata: { annotations } });

/** Deleting or emptying something can grant access, now or when it comes back. */
export function takingAway(stack) {
  const clients = {};
  const crew = binding('crew', 'cluster-admin', [group('crew'), user('captain')]);
  const mates = binding('mates', 'dedicated-admins-cluster', group('mates'));
  const purser = role('openshift-config/purser', [rule('get', 'secrets')]);
  const pursers = binding('openshift-config/pursers', 'Role/purser', group('pursers'));
  const inDock = (name) => `${RBAC}/namespaces/dock/rolebindings/${name}`;
  const sharedViewer = `${RBAC}/namespaces/openshift/roles/shared-resource-viewer`;
  const selfProvisioners = `${RBAC}/clusterrolebindings/self-provisioners`;

  async function lockedOut(id, name) {
    await stack.admin.create(`${USERS}/identities`, { providerName: 'corp', providerUserName: id });
    await stack.admin.create(`${USERS}/useridentitymappings`, {
      identity: { name: `corp:${id}` },
      user: { name },
    });
    await stack.admin.delete(`${USERS}/useridentitymappings/corp:${id}`);
  }

  beforeAll(async () => {
    for (const name of ['dora', 'tess', 'tim', 'captain', 'deckhand']) clients[name] = await stack.user(name);
    await newProject(stack.admin, 'dock');
    await create(
      stack.admin,
      ...[crew, mates, purser, pursers],
      binding('dora', 'dedicated-admins-cluster', user('dora')),
      binding('tess', 'dedicated-admins-cluster', user('tess'), '2080'),
      binding('dock/tim', 'admin', user('tim'), '2080'),
      binding('dedicated-admin/stokers', 'edit', group('stokers')),
    );
    await stack.admin.patch(inDock('system:deployers'), { subjects: [] });
    await stack.admin.patch(inDock('dedicated-admins-project'), { subjects: [] });
    await lockedOut('4711', 'captain');
    await lockedOut('4712', 'deckhand');
  });

  const NOT_GRANTABLE = 'needs the right to grant that access';
  const RESTORED = 'would then restore the default';
  const NOT_CONFERRABLE = 'could not create';
  const CAPTAIN = `${USERS}/identities/corp:4711`;

  it.each([
    ['dora', 'delete a binding of cluster-admin', 'delete', pathOf(crew), undefined, NOT_GRANTABLE],
    ['dora', 'delete it with all others', 'delete', `${RBAC}/clusterrolebindings`, undefined, NOT_GRANTABLE],
    ['dora', 'take a subject out of it', 'patch', pathOf(crew), { subjects: [] }, 'not currently held'],
    ['dora', 'delete a binding in a system project', 'delete', pathOf(pursers), undefined, NOT_GRANTABLE],
    ['dora', 'delete its role', 'delete', pathOf(purser), undefined, NOT_GRANTABLE],
    ['dora', 'empty its role', 'patch', pathOf(purser), { rules: [] }, NOT_GRANTABLE],
    [
      'dora',
      'delete the emptied binding that shuts her out',
      'delete',
      inDock('dedicated-admins-project'),
      undefined,
      RESTORED,
    ],
    ['dora', "delete a cluster-admin's unmapped identity", 'delete', CAPTAIN, undefined, NOT_CONFERRABLE],
    [
      'dora',
      'point it at a user who is gone',
      'patch',
      CAPTAIN,
      { user: { name: 'x', uid: 'gone' } },
      NOT_CONFERRABLE,
    ],
    ['tess', 'delete a binding that outlasts hers', 'delete', pathOf(mates), undefined, NOT_GRANTABLE],
    [
      'tess',
      'make it expire',
      'patch',
      pathOf(mates),
      annotating({ [EXPIRES_AT]: '2001-01-01T00:00:00Z' }),
      NOT_GRANTABLE,
    ],
    [
      'tess',
      'join a group that is bound in dedicated-admin',
      'post',
      `${USERS}/groups`,
      storedGroup('stokers', ['tess']),
      NOT_CONFERRABLE,
    ],
    ['tim', 'delete an emptied standard binding', 'delete', inDock('system:deployers'), undefined, RESTORED],
    [
      'tim',
      'delete the project, to request it again',
      'delete',
      `${PROJECTS}/dock`,
      undefined,
      'a right that expires',
    ],
  ])('%s cannot %s', async (who, _, method, path, body, why) => {
    const head = await stack.head();
    expect(outcomeOf(await clients[who][method](path, body))).toMatch(new RegExp(`^403 .*${why}`));
    expect(
      await stack.sql('select name from log.events where position > $1 and event like $2', [
        head,
        `%"actor":{"name":"${who}"%`,
      ]),
    ).toEqual([]);
  });

  it('an identity that was mapped to a throwaway user is not freed by deleting that user', async () => {
    const { dora } = clients;
    await dora.create(`${USERS}/users`, { metadata: { name: 'throwaway' } });
    await dora.create(`${USERS}/useridentitymappings`, {
      identity: { name: 'corp:4711' },
      user: { name: 'throwaway' },
    });
    expect(outcomeOf(await dora.delete(`${USERS}/users/throwaway`))).toMatch(
      /^403 .*"captain" has a binding/,
    );
  });

  it('a dedicated administrator still deletes what she could create', async () => {
    await create(stack.admin, binding('viewers', 'view', group('viewers')));
    const paths = [`${RBAC}/clusterrolebindings/viewers`, `${USERS}/identities/corp:4712`, pathOf(mates)];
    for (const path of paths) expect(outcomeOf(await clients.dora.delete(path))).toBe(200);
  });

  it('only one whose grant does not expire switches self-provisioners on again', async () => {
    const { dora, tess } = clients;
    const { subjects } = await read(dora, selfProvisioners);
    const outcomes = [
      await dora.patch(selfProvisioners, { subjects: null, ...annotating({ [AUTOUPDATE]: 'false' }) }),
      await tess.patch(selfProvisioners, annotating({ [AUTOUPDATE]: 'true' })),
      await tess.delete(selfProvisioners),
      await dora.patch(selfProvisioners, { subjects, ...annotating({ [AUTOUPDATE]: 'true' }) }),
    ];
    expect(outcomes.map(({ status }) => status)).toEqual([200, 403, 403, 200]);
  });

  it('a default role that was reduced cannot be left for the next start to restore', async () => {
    const { rules } = await read(stack.admin, sharedViewer);
    await stack.admin.patch(sharedViewer, { rules: [], ...annotating({ [AUTOUPDATE]: 'false' }) });
    const outcomes = [
      await clients.dora.patch(sharedViewer, annotating({ [AUTOUPDATE]: null })),
      await clients.dora.delete(sharedViewer),
    ];
    await stack.admin.patch(sharedViewer, { rules, ...annotating({ [AUTOUPDATE]: 'true' }) });
    expect(outcomes.map(outcomeOf)).toEqual(Array(2).fill(expect.stringMatching(`^403 .*${RESTORED}`)));
  });

  it('a default role is bound as the next start will leave it', async () => {
    const path = `${RBAC}/clusterroles/system:image-signer`;
    const { rules } = await read(stack.admin, path);
    await stack.admin.patch(path, { rules: [] });
    const answer = await post(
      clients.tim,
      binding('dock/signer', 'system:image-signer', user('tim'), '2080'),
    );
    await stack.admin.patch(path, { rules });
    expect(outcomeOf(answer)).toMatch(/^403 .*not currently held/);
  });

  it('a standard binding that expires is not replaced by one that does not', async () => {
    const expired = annotating({ [EXPIRES_AT]: '2001-01-01T00:00:00Z' });
    await stack.admin.patch(inDock('system:image-builders'), expired);
    await create(stack.admin, binding('dock/later', 'view', user('x'), '2001'));
    await eventually(async () => (await stack.admin.get(inDock('later'))).status === 404);
    expect(await read(stack.admin, inDock('system:image-builders'))).toMatchObject(expired);
  });

  it("the audit log names the binding that keeps a project's name from being requested", async () => {
    await create(stack.admin, binding('dock/for-tug', 'edit', account('pilot', 'tug')));
    const answer = await clients.deckhand.post(PROJECT_REQUESTS, { metadata: { name: 'tug' } });
    expect(outcomeOf(answer)).toMatch(/^403 (?!.*for-tug)/);
    const line = await eventually(() =>
      stack.logs.split('\n').find((text) => /project-name-refused.*"tug"/.test(text)),
    );
    expect(JSON.parse(line)).toMatchObject({
      user: 'deckhand',
      binding: { kind: 'RoleBinding', namespace: 'dock', name: 'for-tug' },
    });
  });

  it('a token whose role scope does not escalate changes no user, group or identity', async () => {
    await create(stack.admin, storedGroup('dockers', []), binding('dock/dockers', 'admin', group('dockers')));
    const join = async (scope) =>
      (await (await stack.user('dora', [scope])).patch(`${USERS}/groups/dockers`, { users: ['deckhand'] }))
        .status;
    expect(await join('role:dedicated-admins-cluster:*')).toBe(403);
    expect(await may(clients.deckhand, 'get secrets in dock')).toBe(false);
    expect(await join('role:dedicated-admins-cluster:*:!')).toBe(200);
  });
}
