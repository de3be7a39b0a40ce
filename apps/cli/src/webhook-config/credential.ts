import { ClusterRoleBinding, KUBERNETES_WEBHOOKS, RBAC_GROUP } from '@postern/api';
import { Secret, SECRET_TYPES, ServiceAccount } from '@postern/api';
import { ApiError, type ApiClient } from '../client/api-client.js';
import { CommandError } from '../command-error.js';

/** A system project, whose secrets only cluster-admins can read. */
export const ACCOUNT_PROJECT = 'openshift-authentication';

export const accountNameOf = (cluster: string) => `kubernetes-${cluster}`;

/** The token of the cluster's account, which is made and bound first if need be. */
export async function webhookToken(api: ApiClient, cluster: string): Promise<string> {
  const account = { name: accountNameOf(cluster), namespace: ACCOUNT_PROJECT };
  await api.create(ServiceAccount, { metadata: account }).catch(unlessExisting);
  const binding = {
    metadata: { name: `${KUBERNETES_WEBHOOKS.role}:${cluster}` },
    roleRef: { apiGroup: RBAC_GROUP, kind: 'ClusterRole', name: KUBERNETES_WEBHOOKS.role },
    subjects: [{ kind: ServiceAccount.kind, ...account }],
  };
  await api.create(ClusterRoleBinding, binding).catch(unlessExisting);

  const accountPath = api.pathOf(ServiceAccount, account.name, ACCOUNT_PROJECT);
  for (const listed of ((await api.send('GET', accountPath)) as ServiceAccount).secrets) {
    const { type, data } = (await api.send(
      'GET',
      api.pathOf(Secret, listed.name, ACCOUNT_PROJECT),
    )) as Secret;
    if (type === SECRET_TYPES.serviceAccountToken && data?.token) return atob(data.token);
  }
  throw new CommandError(`service account ${account.name} has no token at the moment; try again`);
}

function unlessExisting(error: unknown): void {
  if (!(error instanceof ApiError && error.reason === 'AlreadyExists')) throw error;
}
