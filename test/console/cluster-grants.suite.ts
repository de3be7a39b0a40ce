import { account, binding, create, newProject } from '../policy/objects.js';

/** `page` gives the console of a cluster-admin. The cluster is one that uses the webhooks. */
export function clusterGrants(stack, page) {
  it('grant a role on one cluster, and explain it there', async () => {
    const admin = page();
    const caller = account('kubernetes-far', 'openshift-authentication');
    await create(stack.admin, binding('far', 'postern:kubernetes-webhook', caller));
    await newProject(stack.admin, 'zoo');
    await stack.admin.patch('/api/v1/namespaces/zoo', {
      metadata: { labels: { 'postern.io/kubernetes': 'true' } },
    });

    await admin.open('/projects/zoo');
    await admin.button('Grant access').click();
    await admin.submit('Grant', { Name: 'zelda', Role: 'edit', 'Only on clusters': ' near far, ' });
    expect((await admin.cells('zelda')).slice(0, 2)).toEqual(['zelda', 'edit on far, near']);

    await admin.rowAction('zelda', 'Explain access');
    await admin.heading(/Allowed on far/);
    await admin.fill({ Verb: 'delete', Resource: 'pods', 'Object name': '', Cluster: '' });
    await admin.button('Explain').click();
    await admin.text(/"far", "near" allows this only there/);
    await admin.expectSound('explain-other-cluster');
  });
}
