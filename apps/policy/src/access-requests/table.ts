import { AccessRequest, type AccessRequestStatus } from '@postern/api';
import { column, indexed, ObjectTable, POSITION } from '@postern/event-store';

/** A stored request, which always has its status. */
export type StoredRequest = AccessRequest & { status: AccessRequestStatus };

/** When the request was closed, or else when it expires. */
export const endOf = ({ status }: AccessRequest) => Date.parse(status?.closedAt ?? status?.expiresAt ?? '');

export const ACCESS_REQUESTS = new ObjectTable(AccessRequest, {
  position: indexed(POSITION),
  statusRequesterName: indexed(column.key(({ status }: AccessRequest) => status?.requester.name)),
  specProject: indexed(column.key(({ spec }: AccessRequest) => spec.project)),
  createdAt: column.number(({ metadata }: AccessRequest) => Date.parse(metadata.creationTimestamp ?? '')),
  endsAt: indexed(column.number(endOf)),
  pendingUntil: indexed(
    column.number((request: AccessRequest) =>
      request.status?.state === 'Pending' ? endOf(request) : undefined,
    ),
  ),
});
