import { ANNOTATIONS, Namespace, Project, RoleBinding, StatusError, whyReserved } from '@postern/api';
import { alreadyExists, forbidden, type ProjectRequest } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { expiryOf, NEVER, type Binding } from '@postern/rbac';
import type { QuotaReader, Quotas } from '@postern/resources';
import { localBinding, user } from '../defaults/declare.js';
import { createProject } from '../defaults/new-project.js';
import type { WritableObjects } from '../rbac/writable-objects.js';
import type { Writer } from '../rbac/writer.js';
import { couldCreate } from '../roles-and-bindings/escalation.js';
import { CLUSTER_ROLE_BINDINGS, PROJECTS, quotaHolderOf, ROLE_BINDINGS } from '../storage.js';

/** A unit of work, or a dry run's overlay. */
type Objects = WritableObjects & QuotaReader & Pick<UnitOfWork, 'find'>;

/** The requester may not know of the binding, so only the audit log names it. */
export class NameStillBoundError extends StatusError {
  constructor(
    project: string,
    readonly binding: Binding,
  ) {
    const why =
      "a binding elsewhere still names this project's service accounts, which would inherit its rights; " +
      'choose another name, or have that binding removed';
    const { message, details } = forbidden(Project, project, why);
    super('Forbidden', message, details);
  }
}

/** The requester will control the project's accounts, and so gain whatever is already bound to their names. */
function inheritedBinding(uow: Objects, requester: Writer, project: string): Binding | undefined {
  return [CLUSTER_ROLE_BINDINGS, ROLE_BINDINGS]
    .flatMap((table) => uow.find(table.where({ accountProjects: project })))
    .flatMap(({ name, namespace }) => requester.policy.binding(name, namespace) ?? [])
    .find((binding) => uow.now < expiryOf(binding) && !couldCreate(requester, binding));
}

/** Creates the namespace with all of its bindings, and makes the requester its admin. */
export function requestProject(
  uow: Objects,
  requester: Writer,
  quotas: Quotas,
  { metadata: { name }, displayName = '', description = '' }: ProjectRequest,
): { namespace: Namespace; warnings: string[] } {
  const reserved = whyReserved(name);
  if (reserved) throw forbidden(Project, name, reserved);
  if (uow.get(Namespace, name)) throw alreadyExists({ group: Project.group, plural: 'project' }, name);
  if (!requester.until(NEVER).isStillUser)
    throw forbidden(
      Project,
      name,
      'its requester becomes its admin for ever, and the right to impersonate expires',
    );
  const inherited = inheritedBinding(uow, requester, name);
  if (inherited) throw new NameStillBoundError(name, inherited);

  const warnings: string[] = [];
  const requestedBy = quotaHolderOf(requester.user.name);
  const holder = {
    name: requestedBy,
    query: PROJECTS.where({ requestedBy, statusPhase: 'Active' }),
    withTerminating: PROJECTS.where({ requestedBy }),
  };
  if (!requester.isClusterAdmin)
    quotas.requireRoom(uow, 'projectsPerUser', holder, (text) => warnings.push(text));

  const annotations = {
    [ANNOTATIONS.displayName]: displayName,
    [ANNOTATIONS.description]: description,
    [ANNOTATIONS.requester]: requester.user.name,
  };
  const namespace = createProject(uow, { name, annotations });
  uow.put(RoleBinding, localBinding(name, 'admin', 'admin', user(requester.user.name)));
  return { namespace, warnings };
}
