import { binding, create, EXPIRES_AT, newProject, RBAC, read, user } from '../policy/objects.js';
import { ConsolePage } from './console-page.js';

const BINDINGS = `${RBAC}/namespaces/quay/rolebindings`;

/** `pages` gives the consoles of `ana`, who has no cluster-wide role, and of a cluster-admin. */
export function journey(stack, browser, pages) {
  it('take a person from a refusal, through approved access that expires, to offboarding', async () => {
    const { ana, admin } = pages();
    await newProject(stack.admin, 'quay');
    await create(stack.admin, binding('quay/ana', 'admin', user('ana')));
    const joy = await ConsolePage.logIn(browser, stack, 'joy', 'joy-password');
    await ana.open('/requests');
    await ana.heading('Access requests');

    await joy.open('/projects/quay/accounts');
    await joy.heading('You cannot see this project');
    await joy.button('Request view in quay').click();
    await joy.submit('Request', { For: '1 hour', Reason: 'Incident 7' });

    expect((await ana.cells('Incident 7')).slice(0, 4)).toEqual(['joy', 'view', 'quay', '1 hour']);
    await ana.row('Incident 7').getByRole('button', { name: 'Approve' }).click();
    await ana.submit('Approve');
    await joy.row('builder').waitFor();

    // The shortest time that the console offers is too long to wait for.
    const { metadata } = (await read(stack.admin, BINDINGS)).items.find(
      ({ subjects }) => subjects[0].name === 'joy',
    );
    const secondsLeft = (Date.parse(metadata.annotations[EXPIRES_AT]) - Date.now()) / 1000;
    expect(Math.round(secondsLeft / 600)).toBe(6);
    const annotations = { [EXPIRES_AT]: new Date(Date.now() + 1_000).toISOString() };
    await stack.admin.patch(`${BINDINGS}/${metadata.name}`, { metadata: { annotations } });
    await joy.heading('You cannot see this project');

    await admin.open('/users/joy');
    await admin.button('Offboard').click();
    await admin.page.getByRole('dialog').getByRole('button', { name: 'Offboard' }).click();
    await admin.heading('Offboarded joy');
    await admin.button('Done').click();

    await joy.button('Log in').click();
    await joy.page.getByRole('link', { name: /htpasswd/ }).click();
    await joy.page.locator('[name=username]').fill('joy');
    await joy.page.locator('[name=password]').fill('joy-password');
    await joy.page.keyboard.press('Enter');
    await joy.text('The user "joy" is disabled.');
    await joy.expectSound('login-disabled');
    await joy.page.close();
  });
}
