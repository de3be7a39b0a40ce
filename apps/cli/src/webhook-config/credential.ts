import { ClusterRoleBinding, KUBERNETES_WEBHOOKS, RBAC_GROUP, webhookAccountOf } from '@postern/api';
import { Secret, SECRET_TYPES, ServiceAccount } from '@postern/api';
import { type ApiClient, ignoring } from '../client/api-client.js';
import { CommandError } from '../command-error.js';

/** Returns the token of the cluster's service account. Creates and binds the account if it does not exist. */
export async function webhookToken(api: ApiClient, cluster: string): Promise<string> {
  const account = webhookAccountOf(cluster);
  await api.create(ServiceAccount, { metadata: account }).catch(ignoring('AlreadyExists'));
  const binding = {
    metadata: { name: `${KUBERNETES_WEBHOOKS.role}:${cluster}` },
    roleRef: { apiGroup: RBAC_GROUP, kind: 'ClusterRole', name: KUBERNETES_WEBHOOKS.role },
    subjects: [{ kind: ServiceAccount.kind, ...account }],
  };
  await api.create(ClusterRoleBinding, binding).catch(ignoring('AlreadyExists'));

  const { secrets } = await api.get(ServiceAccount, account.name, account.namespace);
  for (const { name } of secrets) {
    const { type, data } = await api.get(Secret, name, account.namespace);
    if (type === SECRET_TYPES.serviceAccountToken && data?.token) return atob(data.token);
  }
  throw new CommandError(`service account ${account.name} has no token at the moment; try again`);
}
