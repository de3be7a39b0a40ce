import { binding, create, group, newProject, pathOf, storedGroup, user } from '../policy/objects.js';

/** `pages` gives the consoles of a cluster-admin, and of ana. */
export function heldRoles(stack, pages) {
  beforeAll(async () => {
    await stack.user('hedda');
    for (const name of ['dairy', 'creamery']) await newProject(stack.admin, name);
    const own = binding('dairy/hedda', 'edit', user('hedda'), Date.now() + 86_400_000);
    own.metadata.annotations['postern.io/reason'] = 'Covers for <b>Ola</b>';
    await create(
      stack.admin,
      own,
      storedGroup('milkers', ['hedda']),
      binding('creamery/ana', 'admin', user('ana')),
      binding('creamery/milkers', 'view', group('milkers')),
    );
  });

  it("are a user's page, with the tokens, and a group's", async () => {
    const annotations = { 'postern.io/reason': 'Tastes' };
    const ana = await stack.certified('ana');
    await ana.patch(pathOf(binding('creamery/milkers', 'view', [])), { metadata: { annotations } });
    const { admin } = pages();
    await admin.open('/users/hedda');
    expect((await admin.cells('dairy')).slice(0, 4)).toEqual([
      'dairy',
      expect.stringMatching(/^edit/),
      'Directly',
      expect.stringMatching(/by system:admin Covers for <b>Ola<\/b>$/),
    ]);
    expect((await admin.cells('creamery'))[3]).toMatch(/by system:admin Changed by ana .*Tastes$/);
    await admin.row('sha256~').waitFor();
    await admin.expectSound('user-access');
    await admin.rowAction('sha256~', 'Revoke');
    await admin.submit('Revoke');
    await admin.heading('No tokens or certificates');

    await admin.follow('milkers');
    await admin.heading('milkers');
    expect((await admin.cells('Directly'))[0]).toBe('creamery');
  });

  it("show a project's admin her part, and her own access", async () => {
    const { ana } = pages();
    await ana.open('/users/hedda');
    expect((await ana.cells('milkers'))[0]).toBe('creamery');
    await ana.text(/covers only the projects/);
    await ana.text(/you may not list them: tokens, refresh tokens, certificates, sessions/);
    expect(await ana.row('dairy').count()).toBe(0);

    await ana.follow('Your access');
    await ana.page.getByText('Show the roles that everyone has').click();
    await ana.page.getByLabel('Filter roles').fill('self-provisioner');
    expect((await ana.cells('self-provisioner')).slice(0, 3)).toEqual([
      'Cluster-wide',
      expect.stringMatching(/^self-provisioner/),
      'As everyone',
    ]);
    await ana.expectSound('own-access');
  });

  it('are listed for "All projects", people first', async () => {
    const { admin } = pages();
    await admin.open('/explain?who=Anyone&verb=get&resource=secrets');
    await admin.page.getByLabel('Filter grants').fill('dairy');
    expect((await admin.cells('hedda')).slice(0, 3)).toEqual(['hedda', 'dairy', 'edit']);
    await admin.text(/Show Postern's default grants/);
    await admin.expectSound('who-can-all-projects');
  });
}
