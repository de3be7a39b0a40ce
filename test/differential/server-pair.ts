import { Agent } from 'node:https';
import { Client, startKubernetesApi, startStack } from '@postern/testing';

/** Postern and a real kube-apiserver with its controllers, to which a test sends the same requests. */
export async function startServerPair() {
  const started = await Promise.allSettled([startStack(), startKubernetes()]);
  const [stack, api] = started.map((outcome) => outcome.value);
  const agent = new Agent({ keepAlive: true });
  async function close() {
    agent.destroy();
    await Promise.all([stack?.close(), api?.close()]);
  }
  const failure = started.find(({ status }) => status === 'rejected');
  if (failure) {
    await close();
    throw failure.reason;
  }

  const keptAlive = ({ endpoint, credentials }) => new Client({ ...endpoint, agent }, credentials);
  const sideOf = (name, { admin, anonymous }, user) => ({
    name,
    admin: keptAlive(admin),
    anonymous: keptAlive(anonymous),
    user: keptAlive(user),
  });
  const sides = [sideOf('kubernetes', api, api.user), sideOf('postern', stack, await stack.user('user'))];
  let namespaces = 0;

  /** Runs `scenario({ name, admin, user, anonymous })` on both. `user` is the user of that name, who has no binding. */
  async function run(scenario) {
    const [kubernetes, postern] = await Promise.all(sides.map((side) => scenario(side)));
    return { kubernetes, postern };
  }

  /** Expects the scenario to return the same on both, and returns that. */
  async function compare(scenario) {
    const { kubernetes, postern } = await run(scenario);
    expect(postern).toEqual(kubernetes);
    return postern;
  }

  /** Creates a namespace on both, and returns its name. Only Postern gives it accounts, secrets and bindings. */
  async function namespace() {
    const name = `compared-${++namespaces}`;
    await run(({ admin }) => admin.create('/api/v1/namespaces', { metadata: { name } }));
    return name;
  }

  return { stack, run, compare, namespace, close };
}

async function startKubernetes() {
  const api = await startKubernetesApi();
  await api.startControllers().catch(async (error) => {
    await api.close();
    throw error;
  });
  return api;
}
