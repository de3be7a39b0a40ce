import { itDiffers } from '../differences.js';
import { meaningOf } from '../meaning.js';

const BUDGETS = '/apis/policy/v1/namespaces/default/poddisruptionbudgets';
const budget = (name) => ({ apiVersion: 'policy/v1', kind: 'PodDisruptionBudget', metadata: { name } });

export function absentKinds(servers) {
  it.each([
    ['get', 404, (client) => client.get(`${BUDGETS}/absent`)],
    ['update', 404, (client) => client.put(`${BUDGETS}/absent`, budget('absent'))],
    ['patch', 404, (client) => client.patch(`${BUDGETS}/absent`, {})],
    ['delete', 404, (client) => client.delete(`${BUDGETS}/absent`)],
    ['get of a subresource', 404, (client) => client.get(`${BUDGETS}/absent/status`)],
    ['list', 200, (client) => client.get(BUDGETS)],
    ['deletecollection', 200, (client) => client.delete(BUDGETS)],
  ])('%s is %i, or 403 without the right', async (_, status, send) => {
    const results = await servers.compare(async ({ admin, user }) => [
      meaningOf(await send(admin)),
      meaningOf(await send(user)),
    ]);
    expect(results).toMatchObject([{ status }, { status: 403 }]);
  });

  itDiffers(
    servers,
    'Creating a kind that Postern does not store',
    async ({ admin }) => {
      const apply = { 'content-type': 'application/apply-patch+yaml' };
      const responses = [
        await admin.post(`${BUDGETS}?dryRun=All`, budget('new')),
        await admin.patch(`${BUDGETS}/new?dryRun=All&fieldManager=test`, budget('new'), apply),
      ];
      return responses.map(({ status, body }) => body.message ?? status);
    },
    {
      kubernetes: [201, 201],
      postern: Array(2).fill(expect.stringContaining('Postern does not store poddisruptionbudgets')),
    },
  );
}
