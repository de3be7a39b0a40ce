import { decide, submit } from './access-requests.js';
import { instant } from './history.suite.js';
import { action, answer, binding, create, EXPIRES_AT, group, newProject, pathOf } from './objects.js';
import { storedGroup, user } from './objects.js';

export function grantHistory(stack) {
  const why = (name, spec) =>
    answer(stack.admin, 'accessexplanations', {
      resourceAttributes: action('get secrets in foundry'),
      user: name,
      ...spec,
    });
  const bindingOf = async (...question) => (await why(...question)).grants[0].binding;
  const inTwoHours = () => Date.now() + 2 * 3_600_000;
  let smith;

  beforeAll(async () => {
    smith = await stack.user('smith');
    await newProject(smith, 'foundry');
  });

  it('shows the reason and the approver of a request, and believes only the log', async () => {
    const request = await submit(await stack.user('runa'), 'edit', 'foundry');
    await decide(smith, request, 'Approve');
    const approved = await bindingOf('runa');
    expect(approved).toMatchObject({ reason: 'Incident 42', request, approvedBy: 'smith' });

    const forged = binding('foundry/forged', 'edit', user('sly'));
    forged.metadata.annotations = { 'postern.io/access-request': request };
    await create(smith, forged);
    const path = pathOf(binding(`foundry/${approved.name}`, 'edit', []));
    await smith.patch(path, { subjects: [user('runa'), user('rider')] });
    for (const name of ['sly', 'rider']) expect((await bindingOf(name)).approvedBy).toBeUndefined();

    await stack.admin.patch(path, { metadata: { annotations: { [EXPIRES_AT]: null } } });
    expect(await bindingOf('runa')).toMatchObject({ approvedBy: 'smith', changedBy: 'system:admin' });
  });

  it('says of a past grant when it was revoked since, and by whom', async () => {
    const names = ['deleted', 'removed', 'cut', 'kept'];
    const bindings = names.map((name) =>
      binding(`foundry/${name}`, 'edit', [user(name), user('other')], inTwoHours()),
    );
    await create(stack.admin, ...bindings);
    const at = await instant();
    const [deleted, removed, cut, kept] = bindings.map(pathOf);
    await smith.delete(deleted);
    await smith.patch(removed, { subjects: [user('other')] });
    await smith.patch(cut, { metadata: { annotations: { [EXPIRES_AT]: '2020-01-01T00:00:00Z' } } });
    await smith.patch(kept, { subjects: [user('kept')] });
    await create(stack.admin, bindings[0]);

    const found = await Promise.all(names.map((name) => bindingOf(name, { at })));
    expect(
      found.map(({ revokedBy, revokedAt, truncated }) => [revokedBy, revokedAt > at, truncated]),
    ).toEqual([...Array(3).fill(['smith', true, undefined]), [undefined, false, undefined]]);
    const { stdout } = await smith.postern([
      'why',
      'get',
      'secrets',
      '-n',
      'foundry',
      '--user',
      'removed',
      '--at',
      at,
    ]);
    expect(stdout).toMatch(/revoked by smith at \S+ \(\w+ ago\)/);
    expect(stdout).not.toContain('expire');
  });

  it('says when the user has since left the group', async () => {
    await create(
      stack.admin,
      storedGroup('welders', ['wim']),
      binding('foundry/welders', 'edit', group('welders')),
    );
    const at = await instant();
    await stack.admin.patch(pathOf(storedGroup('welders', [])), { users: [] });
    expect((await why('wim', { at })).notes).toEqual([
      'Since then, the user has left these groups: "welders".',
    ]);
  });

  it('suggests no cluster-admin for a misspelt resource', async () => {
    const { smallestRole, offer } = await answer(smith, 'accessexplanations', {
      resourceAttributes: action('get secrtes in foundry'),
    });
    expect([smallestRole, offer]).toEqual([undefined, undefined]);
  });
}
