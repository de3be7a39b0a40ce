/** Disabling takes away all that a person holds, and enabling grants it again. Each check returns its reason, if any. */
import { DisabledUser, GROUPS, quote } from '@postern/api';
import { isPrivilegedScope } from '@postern/contracts';
import { NEVER, STEPS_PER_GRANT, type Subject } from '@postern/rbac';
import type { Writer } from '../rbac/writer.js';
import { couldCreate } from '../roles-and-bindings/escalation.js';
import { mayRevokeBinding } from '../roles-and-bindings/revocation.js';
import { privilegedBindingsOf, whyNotActAs } from '../roles-and-bindings/subject-escalation.js';

export interface Person {
  name: string;
  /** Without a User, the name may be that of a certificate whose groups Postern does not know. */
  hasUser: boolean;
  /** Their stored Groups, and the groups of their issued certificates. */
  groups: readonly string[];
}

const subjectsOf = (name: string, groups: readonly string[]): Subject[] => [
  { kind: 'User', name },
  ...groups.map((group) => ({ kind: 'Group', name: group })),
];

export const isPermanentAdmin = (writer: Writer) => writer.until(NEVER).isClusterAdmin;

export const noUserNamed = (name: string) => `no User is named ${quote(name)}; check the spelling`;

const NO_USER =
  'no User has this name, so Postern cannot tell what its holder may do; only a permanent cluster-admin may do this';

export function whyNotDisable(writer: Writer, { name, hasUser, groups }: Person): string | undefined {
  if (isPermanentAdmin(writer)) return undefined;
  if (!hasUser) return NO_USER;
  const mayRevokeAll = (subject: Subject) =>
    privilegedBindingsOf(writer, subject).every((binding) => mayRevokeBinding(writer, binding));
  if (!groups.includes(GROUPS.masters) && subjectsOf(name, groups).every(mayRevokeAll)) return undefined;
  return `this takes away access in a privileged scope, which needs the right to grant that access, and for as long; user ${quote(writer.user.name)} lacks it`;
}

/** `providerGroups` are the privileged groups that the person's next login may add them to. */
export function whyNotEnable(
  writer: Writer,
  { name, hasUser, groups }: Person,
  providerGroups: () => readonly string[],
): string | undefined {
  if (isPermanentAdmin(writer)) return undefined;
  if (
    !writer
      .until(NEVER)
      .may({ verb: 'delete', group: DisabledUser.group, resource: DisabledUser.plural, name })
  )
    return 'enabling a user lasts for ever, and your right to do it expires';
  if (!hasUser) return NO_USER;

  const subjects = subjectsOf(name, groups);
  if (whyNotActAs(writer, subjects) || !subjects.every((subject) => couldGrantInProjects(writer, subject)))
    return `this gives back access that user ${quote(writer.user.name)} could not grant, or not for as long`;
  return (
    whyNotActAs(writer, subjectsOf(name, providerGroups())) &&
    `their identity provider can add them to a group whose access user ${quote(writer.user.name)} could not grant`
  );
}

function couldGrantInProjects(writer: Writer, { kind, name }: Subject): boolean {
  for (const [namespace, grants] of writer.policy.grantsTo(kind === 'Group' ? 'group' : 'user', name)) {
    writer.budget.spend(STEPS_PER_GRANT * grants.length);
    if (isPrivilegedScope(namespace)) continue;
    if (grants.some(({ binding, expiresAt }) => writer.now < expiresAt && !couldCreate(writer, binding)))
      return false;
  }
  return true;
}
