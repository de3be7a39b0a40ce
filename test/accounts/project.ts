import { eventually, expectStatus } from '@postern/testing';

export const TOKEN = 'kubernetes.io/service-account-token';
export const DOCKERCFG = 'kubernetes.io/dockercfg';
export const ACCOUNT_NAME = 'kubernetes.io/service-account.name';
export const ACCOUNT_UID = 'kubernetes.io/service-account.uid';
export const ME = '/apis/user.openshift.io/v1/users/~';
export const RBAC = '/apis/rbac.authorization.k8s.io/v1';

export const tokenIn = (secret) => atob(secret.data.token);
export const loginsIn = (secret) => JSON.parse(atob(secret.data['.dockercfg']));
export const passwordIn = (secret) => Object.values(loginsIn(secret))[0].password;

/** The name under which a token authenticates, or the status with which it is refused. */
export async function whoIs(stack, token) {
  const { status, body } = await stack.as(token).get(ME);
  return status === 200 ? body.metadata.name : status;
}

export const binding = (role, subject) => ({
  metadata: { generateName: 'test-' },
  roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'ClusterRole', name: role },
  subjects: [subject],
});

let projects = 0;

/** Requests a project. The result works in it as its requester. */
export async function newProject(client, name = `project-${++projects}`) {
  await client.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name } });
  return projectOf(client, name);
}

export function projectOf(client, name) {
  const accounts = `/api/v1/namespaces/${name}/serviceaccounts`;
  const secrets = `/api/v1/namespaces/${name}/secrets`;
  const read = async (path) => expectStatus(await client.get(path), 200).body;
  const tokenRequest = (account, spec = {}) => client.post(`${accounts}/${account}/token`, { spec });

  /** Waits for a secret that is being replaced. */
  const listed = (account, type) =>
    eventually(async () => {
      const references = (await read(`${accounts}/${account}`)).secrets;
      const all = await Promise.all(references.map((secret) => read(`${secrets}/${secret.name}`)));
      return all.find((secret) => secret.type === type) ?? false;
    });

  return {
    name,
    accounts,
    secrets,
    read,
    tokenRequest,
    userOf: (account) => `system:serviceaccount:${name}:${account}`,
    addAccount: (account) => client.create(accounts, { metadata: { name: account } }),
    tokenSecret: (account) => listed(account, TOKEN),
    pullSecret: (account) => listed(account, DOCKERCFG),
    token: async (account) => tokenIn(await listed(account, TOKEN)),
    requestedToken: async (account, spec?) =>
      expectStatus(await tokenRequest(account, spec), 201).body.status.token,
    secretsOf: async (account) =>
      (await read(secrets)).items.filter(({ metadata }) => metadata.annotations?.[ACCOUNT_NAME] === account),
    deleteSecret: async ({ metadata }) =>
      expectStatus(await client.delete(`${secrets}/${metadata.name}`), 200),
    bind: (role, subject) => client.create(`${RBAC}/namespaces/${name}/rolebindings`, binding(role, subject)),
  };
}
