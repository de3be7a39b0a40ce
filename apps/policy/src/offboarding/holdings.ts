/** The kinds of objects that give a person access by naming them, and how the person is taken out of each. */
import { ANNOTATIONS, type ApiObject, ClusterRoleBinding, clustersOf, Group } from '@postern/api';
import {
  IssuedCertificate,
  type Kind,
  managersOf,
  type OffboardingStep,
  quote,
  RoleBinding,
} from '@postern/api';
import { replacementOf } from '../defaults/default-policy.js';
import type { AnyBinding } from '../rbac/kinds.js';
import type { Leaver } from './run.js';

export interface Holding<T extends ApiObject = ApiObject> {
  kind: Kind<T>;
  action: OffboardingStep['action'];
  names(object: T, leaver: Leaver): boolean;
  /** The fields without the user. If there are none, the object is deleted. */
  without(object: T, user: string): object | undefined;
  describe(object: T): Pick<OffboardingStep, 'description' | 'message'>;
}

const isUser = (user: string) => (subject: AnyBinding['subjects'][number]) =>
  subject.kind === 'User' && subject.name === user;

const bindings = (kind: Kind<AnyBinding>): Holding<AnyBinding> => ({
  kind,
  action: 'RemoveFromBinding',
  names: ({ subjects }, { name }) => subjects.some(isUser(name)),
  without(binding, user) {
    const subjects = binding.subjects.filter((subject) => !isUser(user)(subject));
    // A deleted default binding would come back with the subjects that someone took out of it.
    const isDefault =
      !!replacementOf(binding) || binding.metadata.annotations?.[ANNOTATIONS.autoupdate] !== undefined;
    return subjects.length > 0 || isDefault ? { subjects } : undefined;
  },
  describe(binding) {
    const { name, namespace } = binding.metadata;
    const where = namespace ? `in project ${quote(namespace)}` : 'cluster-wide';
    const clusters = clustersOf(binding);
    const on = clusters ? ` on ${clusters.join(', ')}` : '';
    return {
      description: `Revoke ${quote(binding.roleRef.name)} ${where}${on} (${kind.kind} ${quote(name)})`,
    };
  },
});

const groups: Holding<Group> = {
  kind: Group,
  action: 'RemoveFromGroup',
  names: ({ users }, { name }) => users.includes(name),
  without: ({ users }, user) => ({ users: users.filter((each) => each !== user) }),
  describe(group) {
    const providers = managersOf(group).map((name) => quote(name));
    return {
      description: `Remove them from group ${quote(group.metadata.name)}`,
      message:
        providers.length > 0
          ? `the provider ${providers.join(' or ')} puts them back if they are enabled and log in; remove them there too`
          : undefined,
    };
  },
};

const certificates: Holding<IssuedCertificate> = {
  kind: IssuedCertificate,
  action: 'RevokeCertificate',
  names: ({ user, notAfter }, { name, time }) => user === name && time <= Date.parse(notAfter),
  without: () => undefined,
  describe: ({ metadata }) => ({ description: `Revoke their certificate ${metadata.name}` }),
};

export const HOLDINGS: readonly Holding[] = [
  bindings(ClusterRoleBinding),
  bindings(RoleBinding),
  groups,
  certificates,
];
