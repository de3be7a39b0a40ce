import { Agent } from 'node:https';
import { Client, eventually } from '@postern/testing';
import { RBAC } from './world.js';

const ROUNDS = 200;
/** The rounds of a test are shared among this many people, who work at once. */
const PEOPLE = 4;
const PROJECT = 'rounds';
const SECRETS = `/api/v1/namespaces/${PROJECT}/secrets?limit=1`;
const LOCAL = `${RBAC}/namespaces/${PROJECT}`;

const reading = (...resources) => ({
  rules: resources.map((resource) => ({ verbs: ['list'], apiGroups: [''], resources: [resource] })),
});
const binding = (name, kind, role, user) => ({
  metadata: { name },
  roleRef: { kind, name: role },
  subjects: [{ kind: 'User', name: user }],
});

/** Access changes through one gateway, and is used through another. */
export function noStaleAllow(world) {
  const agent = new Agent({ keepAlive: true });
  let admin;
  let gateway;
  let people;

  const ways = {
    'a binding is deleted': (name) => ({
      grant: () =>
        admin.create(`${LOCAL}/rolebindings`, binding(`${name}-edit`, 'ClusterRole', 'edit', name)),
      revoke: () => admin.delete(`${LOCAL}/rolebindings/${name}-edit`),
    }),
    'a rule is removed from a custom role': (name) => ({
      grant: () => admin.patch(`${LOCAL}/roles/${name}`, reading('pods', 'secrets')),
      revoke: () => admin.patch(`${LOCAL}/roles/${name}`, reading('pods')),
    }),
  };

  beforeAll(async () => {
    const keptAlive = ({ endpoint, credentials }, url) =>
      new Client({ ...endpoint, url, agent }, credentials);
    admin = keptAlive(await world.project(PROJECT), world.stack.url);
    gateway = await world.stack.serve('gateway');
    people = await Promise.all(
      Array.from({ length: PEOPLE }, async (_, index) => {
        const name = `rounds-${index}`;
        // Everyone keeps a role, so that the cluster itself has to refuse.
        await admin.create(`${LOCAL}/roles`, { metadata: { name }, ...reading('pods') });
        await admin.create(`${LOCAL}/rolebindings`, binding(name, 'Role', name, name));
        const client = keptAlive(await world.stack.user(name), `${gateway.url}/clusters/east`);
        await eventually(async () => (await client.get(`/api/v1/namespaces/${PROJECT}/pods`)).status === 200);
        return { name, client };
      }),
    );
  });
  afterAll(async () => {
    agent.destroy();
    await gateway?.process.stop();
  });

  async function play(way) {
    const outcomes = {};
    await Promise.all(
      people.map(async ({ name, client }) => {
        const { grant, revoke } = ways[way](name);
        for (let round = 0; round < ROUNDS / PEOPLE; round++) {
          await grant();
          const granted = await client.get(SECRETS);
          await revoke();
          const revoked = await client.get(SECRETS);
          const isFromCluster = revoked.text.includes(`postern:${name}`);
          const outcome = `${granted.status}, then ${revoked.status} from ${isFromCluster ? 'the cluster' : 'Postern'}`;
          outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
        }
      }),
    );
    return outcomes;
  }
  const EXPECTED = { '200, then 403 from the cluster': ROUNDS };

  it.each(Object.keys(ways))('denies the next request after %s', async (way) => {
    expect(await play(way)).toEqual(EXPECTED);
  });

  it('does the same with the clusters service stopped, though the old copies stay in the cluster', async () => {
    await world.withoutService(async () => {
      for (const way of Object.keys(ways)) expect(await play(way)).toEqual(EXPECTED);
    });
  });
}
