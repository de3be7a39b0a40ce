import { eventually } from '@postern/testing';
import { binding, create, newProject, user } from '../policy/objects.js';

/** `admin` gives the console of a cluster-admin, and `ana` that of an ordinary user. */
export function auditScreens(stack, pages) {
  it("search the audit trail, and show a project's part to its admin", async () => {
    const { admin, ana } = pages();
    const stranger = await stack.certified('<b>mal</b>');
    await newProject(stack.admin, 'safe');
    await create(stack.admin, binding('safe/ana', 'admin', user('ana')));
    await stack.admin.get('/api/v1/namespaces/safe/secrets');
    for (let count = 0; count < 3; count++) await stranger.get('/api/v1/namespaces/safe/secrets/db');
    await eventually(async () =>
      /^postern_audit_entries_waiting 0$/m.test((await stack.admin.get('/metrics')).text),
    );

    await admin.open('/projects');
    await admin.follow('Audit');
    await admin.row('<b>mal</b>').getByText('Reason').click();
    await admin.text(/cannot get resource "secrets"/);
    await admin.expectSound('audit');
    await admin.fill({ Project: 'safe', Type: 'Secret read' });
    await admin.button('Search').click();
    await admin.row('<b>mal</b>').waitFor({ state: 'detached' });
    expect((await admin.cells('list secrets')).slice(1)).toEqual([
      'Secret read',
      'system:admin 127.0.0.1',
      'safe',
      'list secrets',
    ]);

    await ana.open('/projects/safe');
    await ana.tab('Audit');
    expect((await ana.cells('get secrets/db')).slice(1)).toEqual([
      'Refusal',
      '<b>mal</b>',
      'safe',
      expect.stringMatching(/^get secrets\/db HTTP 403 · 3 times until [^R]*$/),
    ]);
    await ana.expectSound('audit-of-project');
  });
}
