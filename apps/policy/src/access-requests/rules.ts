/** Who may request, see and decide. Each `whyNot…` returns the cause, if there is one. */
import { AccessRequest, parseServiceAccountUserName, quote, RBAC_GROUP, USERS } from '@postern/api';
import { type RequestContext, requestersOf } from '@postern/contracts';
import { bindingKindIn } from '../rbac/kinds.js';
import type { Writer } from '../rbac/writer.js';
import { couldCreate } from '../roles-and-bindings/escalation.js';
import { approvedBinding, expiryAfter } from './binding.js';
import type { StoredRequest } from './table.js';

/** What has become of a request's user and project. */
export interface Present {
  requesterUid: string | undefined;
  isDisabled: boolean;
  /** Unset if the project is gone or terminating. */
  projectUid: string | undefined;
}

/** A project's admins can make any number of accounts, so no limit for each user would hold for those. */
export function whyNotRequester(name: string): string | undefined {
  if (parseServiceAccountUserName(name)) return 'a service account cannot request access; grant it the role';
  return name.startsWith('system:') || name === USERS.bootstrap
    ? `${quote(name)} is not a person, and only people request access`
    : undefined;
}

export const creatingBindingsIn = (project: string | undefined) => ({
  verb: 'create',
  group: RBAC_GROUP,
  resource: bindingKindIn(project).plural,
  namespace: project,
});

export const LISTING_REQUESTS = { verb: 'list', group: AccessRequest.group, resource: AccessRequest.plural };

/** A later user of the same name is somebody else. */
export const isOwn = ({ user }: Writer, { status: { requester } }: StoredRequest, present: Present) =>
  user.name === requester.name && present.requesterUid === requester.uid;

/** The admins of a later project of the same name have no part in the request. */
function grantsRolesThere(writer: Writer, { spec, status }: StoredRequest, present: Present): boolean {
  const isReplaced = present.projectUid !== status.projectUID;
  return writer.may({ ...creatingBindingsIn(spec.project), ...(isReplaced && { namespace: undefined }) });
}

export function maySee(writer: Writer, request: StoredRequest, present: Present): boolean {
  return (
    isOwn(writer, request, present) ||
    grantsRolesThere(writer, request, present) ||
    writer.may(LISTING_REQUESTS)
  );
}

/** The checks that approving and denying share. */
function whyNotDecide(writer: Writer, context: RequestContext, request: StoredRequest, present: Present) {
  const { name } = request.status.requester;
  if (requestersOf(context).includes(name))
    return `${quote(name)} made this request, so somebody else must decide it`;
  if (grantsRolesThere(writer, request, present)) return undefined;
  const { plural } = bindingKindIn(request.spec.project);
  return `deciding it needs the right to create ${plural} there, which user ${quote(writer.user.name)} lacks`;
}

/** Whether the role can be granted is left to the checks of the binding itself. */
export function whyNotApprove(
  writer: Writer,
  context: RequestContext,
  request: StoredRequest,
  present: Present,
): string | undefined {
  const { spec, status } = request;
  const requester = `user ${quote(status.requester.name)}`;
  const denial = whyNotDecide(writer, context, request, present);
  if (denial) return denial;
  if (present.isDisabled) return `${requester} is disabled`;
  if (present.requesterUid !== status.requester.uid)
    return `${requester} has been deleted or created since the request was made`;
  if (present.projectUid !== status.projectUID)
    return `the project ${quote(spec.project)} has been deleted since the request was made`;
  return roleExists(writer, request)
    ? undefined
    : `the ${spec.role.kind} ${quote(spec.role.name)} does not exist`;
}

/** Someone who could not grant the role must not keep it from those who could. */
export function whyNotDeny(
  writer: Writer,
  context: RequestContext,
  request: StoredRequest,
  present: Present,
): string | undefined {
  const denial = whyNotDecide(writer, context, request, present);
  if (denial || !roleExists(writer, request) || couldGrantFor(writer, request, 1)) return denial;
  return `denying it needs the right to grant that role, which user ${quote(writer.user.name)} lacks`;
}

const roleExists = ({ policy }: Writer, { spec }: StoredRequest) => !!policy.role(spec.role, spec.project);

const couldGrantFor = (writer: Writer, request: StoredRequest, seconds: number) =>
  couldCreate(writer, approvedBinding(request, expiryAfter(writer.now, seconds)));

/** For how many of the requested seconds the writer could grant the role. Rights only expire, so bisection finds it. */
export function longestGrantOf(writer: Writer, request: StoredRequest): number {
  let [possible, impossible] = [1, request.spec.durationSeconds];
  if (couldGrantFor(writer, request, impossible)) return impossible;
  if (!couldGrantFor(writer, request, possible)) return 0;
  while (impossible - possible > 1) {
    const middle = Math.floor((possible + impossible) / 2);
    if (couldGrantFor(writer, request, middle)) possible = middle;
    else impossible = middle;
  }
  return possible;
}
