import { parseServiceAccountUserName } from '@postern/api';
import type { Forwarded } from '../../../dispatch/clusters/cluster-forwarder.js';
import type { Caller } from '../../../request/call.js';

/** What would otherwise mislead the caller about a cluster's response. */
export function warningsFor({ user, impersonator }: Caller, { copies, message }: Forwarded): string[] {
  const warnings = [...new Set(copies.flatMap(({ problem }) => problem ?? []))];
  if (warnings.length === 0 && message.statusCode === 403 && copies.some(({ isConfirmed }) => !isConfirmed))
    warnings.push("Postern's clusters service has not confirmed that this cluster has a copy of your roles");
  if (impersonator && parseServiceAccountUserName(user.name))
    warnings.push(
      `${user.name} means Postern's service account here. The cluster's account of that name may have other rights`,
    );
  return warnings;
}
