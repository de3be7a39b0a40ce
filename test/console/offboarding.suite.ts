import { binding, create, newProject, user } from '../policy/objects.js';

/** `page` gives the console of a cluster-admin. */
export function offboarding(stack, page) {
  it('disable, enable and offboard a user', async () => {
    const admin = page();
    const statusOf = async (client) => (await client.get('/apis/user.openshift.io/v1/users/~')).status;
    const lars = await stack.user('lars');
    await newProject(lars, 'kiosk');
    await create(stack.admin, binding('lars-status', 'cluster-status', user('lars')));

    await admin.open('/users/lars');
    await admin.button('Disable').click();
    await admin.submit('Disable', { Reason: 'laptop <b>stolen</b>' });
    await admin.text('Reason: laptop <b>stolen</b>');
    expect(await statusOf(lars)).toBe(401);
    await admin.expectSound('user-disabled');
    await admin.button('Enable').click();
    await admin.submit('Enable');
    const again = await stack.user('lars');

    await admin.button('Offboard').click();
    await admin.text('Revoke "admin" in project "kiosk"');
    await admin.text('Project "kiosk" has no other permanent admin');
    expect(await statusOf(again)).toBe(200);
    await admin.expectSound('offboard-preview');
    await admin.page.getByRole('dialog').getByRole('button', { name: 'Offboard' }).click();
    await admin.heading('Offboarded lars');
    await admin.text('Project "kiosk" has no other permanent admin');
    expect(await statusOf(again)).toBe(401);
    await admin.expectSound('offboard-result');
    await admin.button('Done').click();

    await admin.follow('Users');
    await admin.row('lars').getByText('Disabled').waitFor();
  });
}
