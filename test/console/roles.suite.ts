import {
  binding,
  create,
  group,
  may,
  newProject,
  RBAC,
  read,
  role,
  rule,
  storedGroup,
  user,
  USERS,
} from '../policy/objects.js';

/** `pages` gives the consoles of a cluster-admin and of ana, who has no cluster-wide role. */
export function rolesAndGrants(stack, pages) {
  const READER = `${RBAC}/namespaces/forge/roles/reader`;
  const optionsOf = ({ page }, label) =>
    page.getByRole('dialog').getByLabel(label, { exact: true }).locator('option').allInnerTexts();
  let admin, ana;

  beforeAll(async () => {
    ({ admin, ana } = pages());
    await newProject(stack.admin, 'forge');
    await create(
      stack.admin,
      binding('forge/ana', 'admin', user('ana'), Date.now() + 3 * 3_600_000),
      role('forge/reader', [rule('get', 'configmaps')]),
      storedGroup('smiths', []),
    );
  });

  it('offer a temporary admin only what she can grant, and read "erin, frank" as two', async () => {
    await ana.open('/projects/forge');
    await ana.button('Grant access').click();
    await ana.fill({ Name: 'erin, frank', Role: "reader (this project's)", Reason: '<b>audit</b>' });
    const roles = await optionsOf(ana, 'Role');
    expect(roles.slice(0, 4)).toEqual(['view', 'edit', 'admin', "reader (this project's)"]);
    expect(roles.filter((name) => /cluster-admin|system:/.test(name))).toEqual([]);
    expect(await optionsOf(ana, 'Expires')).toEqual([
      'As late as you can grant it',
      'In 1 hour',
      'In 2 hours',
      'At a date and time…',
    ]);
    await ana.submit('Grant');
    for (const name of ['erin', 'frank'])
      expect((await ana.cells(name))[2]).toMatch(/Reason: <b>audit<\/b>$/);
  });

  it('add "erin, frank" to a group as two members', async () => {
    await admin.open('/groups/smiths');
    await admin.button('Add member').click();
    await admin.submit('Add', { 'User name': 'erin, frank' });
    expect((await read(stack.admin, `${USERS}/groups/smiths`)).users).toEqual(['erin', 'frank']);
  });

  it('say how someone still has access before revoking', async () => {
    await create(stack.admin, binding('forge/smiths', 'Role/reader', group('smiths')));
    await admin.open('/projects/forge');
    await admin.rowAction('erin', 'Revoke');
    await admin.text('erin still has access in forge afterwards');
    expect(await admin.page.getByRole('dialog').getByRole('listitem').allInnerTexts()).toEqual([
      'reader through the group smiths and the binding smiths',
    ]);
    await admin.submit('Cancel');
    await stack.admin.delete(`${RBAC}/namespaces/forge/rolebindings/smiths`);
  });

  it("preview a role's change, refuse an escalation, and save what was previewed", async () => {
    await ana.open('/projects/forge/roles/reader');
    await ana.button('Edit').click();
    await ana.fill({ Resources: 'nodes, deployments' });
    await ana.text('deployments is in the API group apps.');
    await ana.expectSound('role-editor');
    await ana.button('Preview').click();
    await ana.text('This would be refused');
    expect(await ana.button('Save').isDisabled()).toBe(true);

    await ana.button('Back to the rules').click();
    await ana.fill({ Resources: 'secrets' });
    await ana.button('Preview').click();
    const changes = await ana.page.getByRole('list', { name: 'Changes in access' }).innerText();
    expect(changes.replace(/\s+/g, ' ')).toMatch(
      /^erin in forge frank in forge Gains get on secrets until .* Loses get on configmaps which would expire /,
    );
    await ana.expectSound('role-preview');
    await ana.submit('Save');
    expect((await read(stack.admin, READER)).rules).toEqual([rule('get', 'secrets')]);
  });

  it("keep someone else's change that was made after the preview", async () => {
    await ana.button('Edit').click();
    await ana.button('Preview').click();
    await ana.text(/Nobody would gain or lose|Gains/);
    await stack.admin.patch(READER, { rules: [rule('get', 'pods')] });
    await ana.button('Save').click();
    await ana.text(/has been modified/);
    await ana.submit('Cancel');
    expect((await read(stack.admin, READER)).rules).toEqual([rule('get', 'pods')]);
  });

  it('add rules to an aggregated role through a new part, and delete it', async () => {
    await admin.open('/roles/view');
    await admin.text(/This role is aggregated/);
    await admin.button('Add rules').click();
    expect(await admin.button('Edit').count()).toBe(0);
    await admin.fill({ Name: 'widget-viewer', Resources: 'widgets', 'API groups': 'example.com' });
    await admin.button('Preview').click();
    await admin.submit('Save');
    await admin.text('Its rules are also part of:');
    const anaClient = await stack.user('ana');
    expect(await may(anaClient, 'list widgets.example.com in forge')).toBe(true);

    await admin.button('Delete').click();
    await admin.text(/get, list, watch on widgets \(example.com\)/);
    await admin.submit('Delete');
    expect(await may(anaClient, 'list widgets.example.com in forge')).toBe(false);
  });

  it('warn an administrator who would delete their own role', async () => {
    await admin.follow('Roles');
    await admin.follow('cluster-admin');
    await admin.button('Delete').click();
    await admin.text('You, or a group of yours, would lose rights');
    await admin.submit('Cancel');
    expect((await stack.admin.get(`${RBAC}/clusterroles/cluster-admin`)).status).toBe(200);
  });

  it('grant a role cluster-wide, hide the defaults, and warn before one revokes their own', async () => {
    await admin.follow('Cluster-wide grants');
    await admin.button('Grant a role').click();
    await admin.submit('Grant', { Name: 'ana', Role: 'cluster-admin', Reason: 'On call' });
    await admin.row('On call').waitFor();
    expect(await admin.row('system:').allInnerTexts()).toEqual([]);
    await admin.expectSound('cluster-grants');

    await ana.open('/grants');
    await ana.rowAction('On call', 'Revoke');
    await ana.text('This is your own access');
    expect(await ana.button('Revoke').isDisabled()).toBe(true);
    await ana.submit('Revoke', { 'Type cluster-admin to confirm': 'cluster-admin' });
    expect(await may(await stack.user('ana'), 'get nodes')).toBe(false);
  });
}
