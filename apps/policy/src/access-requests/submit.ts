import { AccessRequest, type AccessRequestSpec, ClusterRole, forbidden, Namespace } from '@postern/api';
import { formatAge, generateName, notFound, Project, quote, Role, StatusError, User } from '@postern/api';
import type { RequestContext } from '@postern/contracts';
import type { UnitOfWork } from '@postern/event-store';
import { CLUSTER } from '@postern/rbac';
import type { Writer } from '../rbac/writer.js';
import { expiryAfter } from './binding.js';
import { whyNotRequester } from './rules.js';
import { ACCESS_REQUESTS, type StoredRequest } from './table.js';

const MAX_PENDING = 10;
/** Withdrawn requests count, so that nobody can flood the log or a chat by repeating one. */
const MAX_PER_DAY = 30;
const DAY_MS = 86_400_000;
const MAX_PREFIX_LENGTH = 30;

/** No caller chooses a name, so none can put another request in the place of one that an approver has read. */
export function newRequestName(uow: UnitOfWork, user: string): string {
  const words = user
    .toLowerCase()
    .slice(0, MAX_PREFIX_LENGTH)
    .match(/[a-z0-9]+/g) ?? ['user'];
  return generateName(`${words.join('-')}-`, (name) => !!uow.get(AccessRequest, name));
}

const requestsOf = (uow: UnitOfWork, user: string) =>
  uow.find(ACCESS_REQUESTS.where({ statusRequesterName: user }));

/** Includes those of an earlier user of the name. */
export function pendingRequestsOf(uow: UnitOfWork, user: string): StoredRequest[] {
  return requestsOf(uow, user)
    .filter(({ pendingUntil = 0 }) => uow.now < pendingUntil)
    .flatMap(({ name }) => (uow.get(AccessRequest, name) as StoredRequest | undefined) ?? []);
}

const placeOf = ({ spec: { role, clusters }, status }: StoredRequest) =>
  JSON.stringify([role.kind, role.name, status.projectUID, clusters]);

function requireRoom(uow: UnitOfWork, request: StoredRequest): void {
  const { name, uid } = request.status.requester;
  const pending = pendingRequestsOf(uow, name).filter(({ status }) => status.requester.uid === uid);
  const same = pending.find((other) => placeOf(other) === placeOf(request));
  if (same) {
    const message = `you have already requested this role there; wait for a decision on ${same.metadata.name}, or withdraw it`;
    throw new StatusError('AlreadyExists', message, { name: same.metadata.name, kind: AccessRequest.plural });
  }
  if (pending.length >= MAX_PENDING)
    throw forbidden(
      AccessRequest,
      '',
      `a user may have at most ${MAX_PENDING} pending requests; withdraw one`,
    );
  const times = requestsOf(uow, name).map(({ createdAt = 0 }) => createdAt);
  const waitMs = (times.sort((a, b) => b - a)[MAX_PER_DAY - 1] ?? 0) + DAY_MS - uow.now;
  if (waitMs > 0) {
    const why = `a user may make at most ${MAX_PER_DAY} requests in 24 hours; try again in ${formatAge(waitMs)}`;
    throw forbidden(AccessRequest, '', why);
  }
}

/** The names of a project's roles are not for outsiders to probe, so theirs is looked up only at the approval. */
function requireRole(requester: Writer, { role, project }: AccessRequestSpec): void {
  const isLocal = role.kind === 'Role';
  const reading = { verb: 'list', group: Role.group, resource: Role.plural, namespace: project };
  if (!requester.policy.role(role, project) && (!isLocal || requester.may(reading)))
    throw notFound(isLocal ? Role : ClusterRole, role.name);
}

function isHeld(requester: Writer, { role, project = CLUSTER, durationSeconds }: AccessRequestSpec): boolean {
  const rules = role.kind === 'ClusterRole' ? requester.policy.role(role)?.rules : undefined;
  const later = requester.until(requester.now + durationSeconds * 1000);
  return !!rules && later.lacks(rules, project).length === 0;
}

/** Stores a new request. Its requester comes from the credential, and its status from the server. */
export function submitRequest(
  uow: UnitOfWork,
  requester: Writer,
  { user, impersonator }: RequestContext,
  { spec: sent, ...object }: AccessRequest,
): { request: AccessRequest; warnings: string[] } {
  const denial = impersonator
    ? 'nobody can request access for somebody else by impersonation; grant the role'
    : whyNotRequester(user.name);
  if (denial) throw forbidden(AccessRequest, '', denial);

  const clusters = sent.clusters && [...new Set(sent.clusters)].sort();
  const spec = { ...sent, clusters, reason: sent.reason.trim() };
  const projectUID = spec.project && uow.liveUid(Namespace, spec.project);
  if (spec.project && !projectUID) throw notFound(Project, spec.project);
  requireRole(requester, spec);

  const status = {
    state: 'Pending' as const,
    requester: { name: user.name, uid: uow.liveUid(User, user.name) },
    projectUID,
    expiresAt: expiryAfter(uow.now, spec.waitSeconds),
  };
  const request = { ...object, spec, status };
  requireRoom(uow, request);
  const held = !clusters && isHeld(requester, spec);
  return {
    request: uow.put(AccessRequest, request),
    warnings: held ? [`you already have all the rights of ${quote(spec.role.name)} there`] : [],
  };
}
