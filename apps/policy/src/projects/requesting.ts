import {
  ANNOTATIONS,
  ClusterRoleBinding,
  Namespace,
  Project,
  type ProjectRequest,
  RoleBinding,
} from '@postern/api';
import { alreadyExists, forbidden } from '@postern/api';
import { type Change, indexOn } from '@postern/event-store';
import { type User, expiryOf, foreignAccountProjectsOf } from '@postern/rbac';
import { localBinding, user } from '../defaults/declare.js';
import { type CurrentPolicy, relyOn } from '../rbac/current-policy.js';
import { couldCreate } from '../rbac/escalation.js';
import { createProject } from './creation.js';
import { whyReserved } from './names.js';

const BY_ACCOUNTS_NAMED = [
  indexOn(ClusterRoleBinding, foreignAccountProjectsOf),
  indexOn(RoleBinding, foreignAccountProjectsOf),
];

/** The requester will control the project's accounts, and so gain whatever is already bound to their names. */
function wouldInherit(change: Change, policy: CurrentPolicy, requester: User, project: string): boolean {
  return BY_ACCOUNTS_NAMED.flatMap((index) => change.find(index, project))
    .filter((binding) => change.now < expiryOf(binding))
    .some((binding) => {
      relyOn(change, binding);
      return !couldCreate(policy.writerIn(change, requester, binding.metadata.namespace), binding);
    });
}

/** Creates the namespace with all of its bindings, and makes the requester its admin. */
export function requestProject(
  change: Change,
  policy: CurrentPolicy,
  requester: User,
  { metadata: { name }, displayName = '', description = '' }: ProjectRequest,
): Namespace {
  const reserved = whyReserved(name);
  if (reserved) throw forbidden(Project, name, reserved);
  if (change.get(Namespace, name)) throw alreadyExists({ group: Project.group, plural: 'project' }, name);
  if (wouldInherit(change, policy, requester, name)) {
    throw forbidden(
      Project,
      name,
      "a binding elsewhere still names this project's service accounts, which would inherit its rights; " +
        'choose another name, or have that binding removed',
    );
  }

  const annotations = {
    [ANNOTATIONS.displayName]: displayName,
    [ANNOTATIONS.description]: description,
    [ANNOTATIONS.requester]: requester.name,
  };
  const namespace = createProject(change, { name, annotations });
  change.put(RoleBinding, localBinding(name, 'admin', 'admin', user(requester.name)));
  return namespace;
}
