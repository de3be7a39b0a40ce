/** Tells what a cluster creates for itself from what people have added to it. */
import { ANNOTATIONS, type ApiObject, GROUPS, parseServiceAccountUserName } from '@postern/api';
import { type Subject, SYSTEM_PROJECTS, USERS } from '@postern/api';
import { isPrivilegedScope } from '@postern/contracts';

export const BOOTSTRAPPING_LABEL = 'kubernetes.io/bootstrapping';

const ACCOUNTS_OF_PROJECT = `${GROUPS.serviceAccounts}:`;
const CONTROL_PLANE_NAMES = /^((system|kube|kubeadm|eks):|kube-apiserver|kubelet$)/;
const EVERYONE: readonly string[] = [
  GROUPS.authenticated,
  GROUPS.authenticatedOAuth,
  GROUPS.unauthenticated,
  GROUPS.serviceAccounts,
  USERS.anonymous,
];

export const isReserved = (project: string) =>
  isPrivilegedScope(project) || project === SYSTEM_PROJECTS.dedicatedReader;

/** Kubernetes, OpenShift and Postern all mark the roles and bindings that they restore at start. */
export const isDefault = (object: ApiObject | undefined) =>
  object?.metadata.annotations?.[ANNOTATIONS.autoupdate] !== undefined ||
  object?.metadata.labels?.[BOOTSTRAPPING_LABEL] !== undefined;

/** Whether it belongs to one of OpenShift's own operators. */
export const isOfRelease = ({ metadata }: ApiObject) =>
  Object.keys(metadata.annotations ?? {}).some((key) => key.startsWith('include.release.openshift.io/'));

/** The project of the service accounts that a subject stands for, in any of the three ways to name them. */
export function accountProjectOf({ kind, name, namespace }: Subject): string | undefined {
  if (kind === 'ServiceAccount') return namespace;
  if (kind === 'User') return parseServiceAccountUserName(name)?.namespace;
  return name.startsWith(ACCOUNTS_OF_PROJECT) ? name.slice(ACCOUNTS_OF_PROJECT.length) : undefined;
}

export const isEveryone = ({ name }: Subject) => EVERYONE.includes(name);

export function isControlPlane(subject: Subject): boolean {
  const project = accountProjectOf(subject);
  if (project !== undefined) return isReserved(project);
  return CONTROL_PLANE_NAMES.test(subject.name) && !isEveryone(subject);
}
