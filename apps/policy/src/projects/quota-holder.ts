import { ANNOTATIONS, GROUPS, parseServiceAccountUserName, type Namespace } from '@postern/api';

/** A project's accounts share one quota, since its admins can make any number of them. */
export function quotaHolderOf(requester: string): string {
  const account = parseServiceAccountUserName(requester);
  return account ? `${GROUPS.serviceAccounts}:${account.namespace}` : requester;
}

/** Against whose quota a project counts, if anyone's. */
export function quotaHolderOfProject({ metadata }: Namespace): string | undefined {
  const requester = metadata.annotations?.[ANNOTATIONS.requester];
  return requester && !metadata.deletionTimestamp ? quotaHolderOf(requester) : undefined;
}
