import { ANNOTATIONS, ClusterRoleBinding, Namespace, Project, RoleBinding, StatusError } from '@postern/api';
import {
  alreadyExists,
  forbidden,
  GROUPS,
  parseServiceAccountUserName,
  type ProjectRequest,
} from '@postern/api';
import { type Change, indexOn } from '@postern/event-store';
import { type Binding, NEVER, expiryOf, foreignAccountProjectsOf } from '@postern/rbac';
import type { Quotas } from '@postern/resources';
import { localBinding, user } from '../defaults/declare.js';
import { couldCreate } from '../rbac/escalation.js';
import type { Writer } from '../rbac/writer.js';
import { createProject } from './creation.js';
import { whyReserved } from './names.js';

const BY_ACCOUNTS_NAMED = [
  indexOn(ClusterRoleBinding, foreignAccountProjectsOf),
  indexOn(RoleBinding, foreignAccountProjectsOf),
];

/** A project's accounts share one quota, since its admins can make any number of them. */
function quotaHolderOf(requester: string): string {
  const account = parseServiceAccountUserName(requester);
  return account ? `${GROUPS.serviceAccounts}:${account.namespace}` : requester;
}

const BY_REQUESTER = indexOn(Namespace, ({ metadata: { annotations, deletionTimestamp } }) => {
  const requester = annotations?.[ANNOTATIONS.requester];
  return requester && !deletionTimestamp ? [quotaHolderOf(requester)] : [];
});

/** The requester may not know of the binding, so only the audit log names it. */
export class NameStillBound extends StatusError {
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
function inheritedBinding(change: Change, requester: Writer, project: string): Binding | undefined {
  return BY_ACCOUNTS_NAMED.flatMap((index) => change.find(index, project)).find(
    (binding) => change.now < expiryOf(binding) && !couldCreate(requester, binding),
  );
}

/** Creates the namespace with all of its bindings, and makes the requester its admin. */
export function requestProject(
  change: Change,
  requester: Writer,
  quotas: Quotas,
  { metadata: { name }, displayName = '', description = '' }: ProjectRequest,
): { namespace: Namespace; warnings: string[] } {
  const reserved = whyReserved(name);
  if (reserved) throw forbidden(Project, name, reserved);
  if (change.get(Namespace, name)) throw alreadyExists({ group: Project.group, plural: 'project' }, name);
  if (!requester.until(NEVER).isStillUser)
    throw forbidden(
      Project,
      name,
      'its requester becomes its admin for ever, and the right to impersonate expires',
    );
  const inherited = inheritedBinding(change, requester, name);
  if (inherited) throw new NameStillBound(name, inherited);

  const warnings: string[] = [];
  const holder = { index: BY_REQUESTER, key: quotaHolderOf(requester.user.name) };
  if (!requester.isClusterAdmin)
    quotas.requireRoom(change, 'projectsPerUser', holder, (text) => warnings.push(text));

  const annotations = {
    [ANNOTATIONS.displayName]: displayName,
    [ANNOTATIONS.description]: description,
    [ANNOTATIONS.requester]: requester.user.name,
  };
  const namespace = createProject(change, { name, annotations });
  change.put(RoleBinding, localBinding(name, 'admin', 'admin', user(requester.user.name)));
  return { namespace, warnings };
}
