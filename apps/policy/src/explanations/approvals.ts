/** Anyone who may write a binding can annotate it with a request's name. Only the log shows an approval. */
import { AccessRequest } from '@postern/api';
import type { Binding } from '@postern/rbac';
import type { EventHeader, LogReader } from '../queries/log-reader.js';
import { limitBytes } from '../queries/size-limits.js';

export interface Approval {
  request: string;
  approver: string;
}

interface Claim {
  binding: Binding;
  created: EventHeader;
  /** The name in the binding's annotation. */
  request: string;
}

/** The claims that are true. An approval appends the request's event right after the binding's creation. */
export async function approvalsOf<T extends Claim>(
  log: LogReader,
  claims: readonly T[],
): Promise<Map<T, Approval>> {
  const approvals = new Map<T, Approval>();
  if (claims.length === 0) return approvals;
  const beside = await log.query<{ place: number; position: number; bytes: number }>(
    `select place, position, bytes
     from unnest($1::bigint[], $2::text[]) with ordinality as claim (created, request, place)
     join log.events on position = created + 1
     where kind = $3 and name = request`,
    [claims.map(({ created }) => created.position), claims.map(({ request }) => request), AccessRequest.kind],
  );
  const wanted = limitBytes(beside, log.bytesLeft, ({ bytes }) => bytes);
  let next = 0;
  for await (const { type, data } of log.events(wanted)) {
    const claim = claims[(wanted[next++]?.place ?? 0) - 1];
    if (!claim || !type.endsWith('access-request.approved')) continue;
    const { binding, created, request } = claim;
    if (
      (data.object as AccessRequest).status?.binding?.name === binding.metadata.name &&
      data.actor.name === created.actor
    )
      approvals.set(claim, { request, approver: data.actor.name });
  }
  return approvals;
}
