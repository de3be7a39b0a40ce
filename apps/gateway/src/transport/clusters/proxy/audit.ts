import { truncated } from '@postern/rbac';
import type { Logger } from '@postern/runtime';
import type { ForwardedRequest } from '../../../dispatch/clusters/cluster-forwarder.js';
import type { Caller } from '../../../request/call.js';
import type { IncomingRequest } from '../../pipeline/incoming-request.js';

/** Whether it may change something in the cluster. An upgrade, such as `exec`, may. */
export function isWrite({ method, headers, action: { attributes } }: ForwardedRequest): boolean {
  const isReview = 'resource' in attributes && attributes.group === 'authorization.k8s.io';
  return !!headers.upgrade || !(method === 'GET' || method === 'HEAD' || isReview);
}

/** A forwarded request makes no event. So writes, upgrades, impersonation and the cluster's refusals are logged. */
export function auditForwarded(
  logger: Logger,
  incoming: IncomingRequest,
  { user, impersonator }: Caller,
  request: ForwardedRequest,
  code: number | undefined,
): void {
  const { cluster } = request.action;
  if (!isWrite(request) && !impersonator && code !== 403) return;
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
