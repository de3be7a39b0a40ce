import { truncated } from '@postern/rbac';
import type { Logger } from '@postern/runtime';
import type { ForwardedRequest } from '../../../dispatch/clusters/cluster-forwarder.js';
import type { Caller } from '../../../request/call.js';
import type { IncomingRequest } from '../../pipeline/incoming-request.js';

/** A forwarded request makes no event. So writes, upgrades, impersonation and the cluster's refusals are logged. */
export function auditForwarded(
  logger: Logger,
  incoming: IncomingRequest,
  { user, impersonator }: Caller,
  { method, headers, action }: ForwardedRequest,
  code: number | undefined,
): void {
  const { cluster, attributes } = action;
  const isReview = 'resource' in attributes && attributes.group === 'authorization.k8s.io';
  const isRead = (method === 'GET' || method === 'HEAD' || isReview) && !headers.upgrade;
  if (isRead && !impersonator && code !== 403) return;
  logger.info(
    {
      audit: 'request-forwarded',
      requestId: incoming.requestId,
      cluster,
      code,
      action: truncated(incoming.action),
      user: truncated(user.name),
      impersonator: impersonator?.name,
      address: truncated(incoming.address),
    },
    'forwarded a request to a cluster',
  );
}
