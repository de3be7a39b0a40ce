import { type Binding, CLUSTER, MASTERS, type Subject } from '@postern/rbac';
import { isSystemProject } from '../projects/names.js';
import { couldCreate } from './escalation.js';
import type { Writer } from './writer.js';

/** Rights in a system project lead to cluster-wide ones: its secrets decide who can log in. */
function weightyBindingsOf({ policy, now }: Writer, { kind, name }: Subject): Binding[] {
  return [...policy.grantsTo(kind === 'Group' ? 'group' : 'user', name)]
    .flatMap(([namespace, grants]) => (namespace === CLUSTER || isSystemProject(namespace) ? grants : []))
    .filter(({ expiresAt }) => now < expiresAt)
    .map(({ binding }) => binding);
}

/** Adding a member to a group, or an identity to a user, hands on what is bound to it. */
export function whyNotConfer(writer: Writer, subject: Subject): string | undefined {
  const needsNoBinding = subject.kind === 'Group' && subject.name === MASTERS;
  const allowed = needsNoBinding
    ? writer.isMaster
    : weightyBindingsOf(writer, subject).every((binding) => couldCreate(writer, binding));
  if (allowed) return undefined;
  const [holder, caller] = [subject.name, writer.user.name].map((name) => JSON.stringify(name));
  return `${subject.kind} ${holder} has a binding that user ${caller} could not create`;
}
