import { readFile } from 'node:fs/promises';
import { binding, create, group, newProject, storedGroup, user } from '../policy/objects.js';

const MARKUP = '<b>For the harvest</b>';

/** `page` gives the console of a cluster-admin. */
export function accessReview(stack, page) {
  it("review a project's access, filter it, and download it", async () => {
    const admin = page();
    const pickers = binding('orchard/pickers', 'edit', group('pickers'), Date.now() + 86_400_000);
    pickers.metadata.annotations['postern.io/reason'] = MARKUP;
    await newProject(stack.admin, 'orchard');
    await stack.user('olive');
    // More than one page.
    const seasonal = Array.from({ length: 1_000 }, (_, index) => user(`seasonal-${index}`));
    await create(
      stack.admin,
      storedGroup('pickers', ['olive', '=1+1']),
      pickers,
      binding('orchard/owner', 'admin', user('olive')),
      binding('orchard/seasonal', 'view', seasonal),
    );

    await admin.open('/projects/orchard');
    await admin.button('Review access').click();
    await admin.text(/1,0\d\d rows, as of/);
    await admin.text(/No grant is flagged as unused/);
    expect(await admin.cells('=1+1')).toEqual([
      '=1+1 In the group pickers',
      'orchard',
      'edit Binding pickers',
      `system:admin ${MARKUP}`,
      expect.stringMatching(/^(in |tomorrow)/),
      'No record',
      'Does not exist',
    ]);
    await admin.expectSound('access-review');

    const [download] = await Promise.all([
      admin.page.waitForEvent('download'),
      admin.button('Download CSV').click(),
    ]);
    const csv = await readFile(await download.path(), 'utf8');
    expect(download.suggestedFilename()).toMatch(/^access-review-orchard-\d{4}-\d\d-\d\d\.csv$/);
    expect(csv).toMatch(/^\ufeffkind,name,[^]*\r\nUser,'=1\+1,project,orchard,[^]*\r\nUser,seasonal-999,/);

    await admin.fill({ Show: 'Permanent project admin' });
    await admin.button('Review').click();
    await admin.row('=1+1').waitFor({ state: 'detached' });
    expect((await admin.cells('olive')).slice(0, 3)).toEqual(['olive', 'orchard', 'admin Binding owner']);
  });
}
