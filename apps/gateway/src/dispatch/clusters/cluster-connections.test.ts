import { ClusterConnections } from './cluster-connections.js';

const clusterAt = (host, id) => ({
  metadata: { name: 'east', uid: 'u' },
  spec: { server: `https://${host}.test` },
  sealed: { id },
});

/** `log` is what the view has after the next read barrier, and what the service answers from. */
function gateway() {
  const state = { log: clusterAt('a', '1'), isServiceUp: true };
  state.view = state.log;
  const send = async () => {
    if (!state.isServiceUp) throw new Error('down');
    return { token: `token ${state.log.sealed.id}` };
  };
  const store = { barrier: async () => (state.view = state.log) };
  const connections = new ClusterConnections(store, { get: () => state.view }, { send }, { warn() {} });
  async function tokenFor(cluster) {
    await connections.pendingCredential(cluster);
    return connections.of(cluster).credential?.token;
  }
  return { state, connections, tokenFor };
}

it('needs the service only when the token has changed', async () => {
  const { state, connections, tokenFor } = gateway();
  expect(await tokenFor(state.view)).toBe('token 1');
  expect(connections.pendingCredential(clusterAt('a', '1'))).toBeUndefined();
  state.view = state.log = clusterAt('a', '2');
  expect(await tokenFor(state.view)).toBe('token 2');
});

it('goes on with the older token, without waiting again, while a renewed one cannot be fetched', async () => {
  const { state, connections, tokenFor } = gateway();
  await tokenFor(state.view);
  Object.assign(state, { view: clusterAt('a', '2'), isServiceUp: false });
  expect(await tokenFor(state.view)).toBe('token 1');
  expect(connections.pendingCredential(state.view)).toBeUndefined();
});

it('does not keep a token for a new address', async () => {
  const { state, tokenFor } = gateway();
  await tokenFor(state.view);
  Object.assign(state, { view: clusterAt('b', '2'), isServiceUp: false });
  expect(await tokenFor(state.view)).toBeUndefined();
});

it("does not take a new address's token for the old one", async () => {
  const { state, tokenFor } = gateway();
  state.log = clusterAt('b', '2');
  expect(await tokenFor(state.view)).toBeUndefined();
});
