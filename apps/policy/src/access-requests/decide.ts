import { randomUUID } from 'node:crypto';
import { AccessRequest, type AccessRequestDecision, type AccessRequestStatus, Cluster } from '@postern/api';
import { conflict, DisabledUser, forbidden, formatAge, generateName, Namespace } from '@postern/api';
import { notFound, quote, requestStateAt, timestamp, User } from '@postern/api';
import type { RequestContext } from '@postern/contracts';
import type { UnitOfWork } from '@postern/event-store';
import { bindingKindIn } from '../rbac/kinds.js';
import type { Writer } from '../rbac/writer.js';
import { warningsAboutClusters } from '../roles-and-bindings/cluster-warnings.js';
import { saveRbacObject } from '../roles-and-bindings/write-rules.js';
import { approvedBinding, expiryAfter } from './binding.js';
import { isOwn, longestGrantOf, maySee, type Present, whyNotApprove, whyNotDeny } from './rules.js';
import { pendingRequestsOf } from './submit.js';
import type { StoredRequest } from './table.js';

type Decision = AccessRequestDecision['spec'];
type Outcome = Pick<AccessRequestStatus, 'closedBy' | 'comment' | 'binding'> & {
  state: 'Approved' | 'Denied' | 'Withdrawn';
};

function close(uow: UnitOfWork, request: StoredRequest, outcome: Outcome): AccessRequestStatus {
  const status = { ...request.status, ...outcome, closedAt: timestamp(uow.now) };
  uow.put(AccessRequest, { ...request, status }, `access-request.${outcome.state.toLowerCase()}`);
  return status;
}

/** Withdraws a user's pending requests, and returns their names. The caller has checked that `closedBy` may. */
export function withdrawRequestsOf(
  uow: UnitOfWork,
  user: string,
  closedBy: string,
  comment?: string,
): string[] {
  const pending = pendingRequestsOf(uow, user);
  for (const request of pending) close(uow, request, { state: 'Withdrawn', closedBy, comment });
  return pending.map(({ metadata }) => metadata.name);
}

function presentOf(uow: UnitOfWork, { spec, status: { requester } }: StoredRequest): Present {
  return {
    requesterUid: uow.liveUid(User, requester.name),
    isDisabled: !!uow.liveUid(DisabledUser, requester.name),
    projectUid: spec.project && uow.liveUid(Namespace, spec.project),
  };
}

function requirePending({ metadata, status }: StoredRequest, { uid }: Decision, now: number): void {
  const { name } = metadata;
  if (uid && uid !== metadata.uid) throw conflict(AccessRequest, name, 'it is another request of that name');
  const state = requestStateAt(status, now);
  if (state === 'Expired') throw conflict(AccessRequest, name, `it expired at ${status.expiresAt}`);
  if (state !== 'Pending')
    throw conflict(AccessRequest, name, `it was already ${state.toLowerCase()} by ${quote(status.closedBy)}`);
}

/** Creates the binding by the same path as a direct grant, so with the same checks. */
function grant(uow: UnitOfWork, approver: Writer, request: StoredRequest, seconds: number) {
  const { metadata, spec } = request;
  const deny = (why: string) => forbidden(AccessRequest, metadata.name, why);
  if (seconds > spec.durationSeconds)
    throw deny(`it asks for ${formatAge(spec.durationSeconds * 1000)}, and cannot be approved for longer`);
  const longest = longestGrantOf(approver, request);
  if (longest > 0 && longest < seconds)
    throw deny(`your own access ends in ${formatAge(longest * 1000)}, so approve it for less than that`);

  const expiresAt = expiryAfter(uow.now, seconds);
  const isTaken = (name: string) => !!uow.get(bindingKindIn(spec.project), name, spec.project);
  const usual = approvedBinding(request, expiresAt);
  const { name: wanted } = usual.metadata;
  const name = isTaken(wanted) ? generateName(`${wanted}-`, isTaken) : wanted;
  const uid = randomUUID();
  const binding = { ...usual, metadata: { ...usual.metadata, name, uid } };
  saveRbacObject(uow, approver, binding);
  const warnings = warningsAboutClusters(binding, undefined, (cluster) => !!uow.get(Cluster, cluster));
  return { binding: { name, uid, expiresAt }, warnings };
}

/** Approves, denies or withdraws a request. A request that the caller may not see is not found. */
export function decideRequest(
  uow: UnitOfWork,
  writer: Writer,
  context: RequestContext,
  name: string,
  decision: Decision,
): { status: AccessRequestStatus; warnings: string[] } {
  const request = uow.get(AccessRequest, name) as StoredRequest | undefined;
  const present = request && presentOf(uow, request);
  if (!request || !present || !maySee(writer, request, present)) throw notFound(AccessRequest, name);
  requirePending(request, decision, uow.now);
  const refuseFor = (why: string | undefined) => {
    if (why) throw forbidden(AccessRequest, name, why);
  };
  const closing = { closedBy: context.user.name, comment: decision.comment };

  switch (decision.action) {
    case 'Withdraw':
      refuseFor(isOwn(writer, request, present) ? undefined : 'only its requester can withdraw it; deny it');
      return { status: close(uow, request, { ...closing, state: 'Withdrawn' }), warnings: [] };
    case 'Deny':
      refuseFor(whyNotDeny(writer, context, request, present));
      return { status: close(uow, request, { ...closing, state: 'Denied' }), warnings: [] };
    case 'Approve': {
      refuseFor(whyNotApprove(writer, context, request, present));
      const seconds = decision.durationSeconds ?? request.spec.durationSeconds;
      const { binding, warnings } = grant(uow, writer, request, seconds);
      return { status: close(uow, request, { ...closing, state: 'Approved', binding }), warnings };
    }
  }
}
