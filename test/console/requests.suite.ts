import { decide, submit } from '../policy/access-requests.js';
import { newProject } from '../policy/objects.js';

const MARKUP = '<img src=x onerror=alert(1)> Incident 42';

/** `pages` gives the consoles of a user without rights in `harbour`, and of a cluster-admin. */
export function accessRequests(stack, pages) {
  it('offer a refused user a request, which an administrator sees arrive and approves', async () => {
    const { asker, admin } = pages();
    await newProject(stack.admin, 'harbour');
    await admin.open('/requests');
    await admin.heading('No requests');

    await asker.open('/projects/harbour');
    await asker.button('Request view in harbour').click();
    await asker.fill({ For: '2 hours', Reason: MARKUP });
    await asker.expectSound('request-dialog');
    await asker.submit('Request');
    await asker.text(/for view in harbour is waiting for a decision/);

    expect((await admin.cells('harbour')).slice(0, 5)).toEqual(['ana', 'view', 'harbour', '2 hours', MARKUP]);
    await admin.page.getByRole('link', { name: /Access requests\s*1\s*waiting for you/ }).waitFor();
    await admin.expectSound('requests');
    await admin.button('Approve').click();
    await admin.fill({ 'Grant for': '1 hour', Comment: 'An hour will do' });
    await admin.expectSound('request-approval');
    await admin.submit('Approve');
    await admin.text(/Ends in (59|60) minutes/);

    await asker.heading("Only the project's admins see its members");
    await asker.button('Request admin in harbour').waitFor();
  });

  it('offer the smallest role in a screen that is refused and in an explanation, and show a denial', async () => {
    const { asker } = pages();
    await asker.tab('Roles');
    await asker.heading(/You may not see/);
    await asker.button('Request admin in harbour').waitFor();

    await asker.follow('Explain access');
    await asker.fill({ Verb: 'get', Resource: 'secrets', Project: 'harbour' });
    await asker.button('Explain').click();
    await asker.button('Request edit in harbour').click();
    const denied = await submit(await stack.user('ana'), 'admin', 'harbour');
    await decide(stack.admin, denied, 'Deny', { comment: 'Too much' });
    await asker.submit('Request', { Reason: 'Rotate a key' });

    await asker.follow('Your request');
    await asker.text('Too much');
    await asker.button('Withdraw').click();
    await asker.submit('Withdraw');
    await asker.text('Withdrawn');
    await asker.expectSound('requests-own');
  });
}
