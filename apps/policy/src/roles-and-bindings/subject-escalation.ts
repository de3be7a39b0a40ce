import { GROUPS } from '@postern/api';
import { isPrivilegedScope } from '@postern/contracts';
import { NEVER, Policy, STEPS_PER_GRANT, type Binding, type Subject } from '@postern/rbac';
import { DEFAULT_BINDINGS } from '../defaults/default-policy.js';
import type { Writer } from '../rbac/writer.js';
import { couldCreate } from './escalation.js';

const DEFAULTS = new Policy(DEFAULT_BINDINGS);

/** Includes default bindings that have been deleted, because the next start restores them. */
export function privilegedBindingsOf({ policy, now, budget }: Writer, { kind, name }: Subject): Binding[] {
  const type = kind === 'Group' ? 'group' : 'user';
  const grants = policy.grantsTo(type, name);
  const namespaces = grants.keys();
  budget.spend(STEPS_PER_GRANT * (1 + namespaces.length));
  const stored = namespaces
    .filter(isPrivilegedScope)
    .flatMap((namespace) => grants.get(namespace))
    .flatMap(({ binding, expiresAt }) => (now < expiresAt ? binding : []));
  const defaults = DEFAULTS.grantsTo(type, name).values().flat();
  return [...stored, ...defaults.map(({ binding }) => binding)];
}

/** The escalation check for adding a member to a group or an identity to a user, which grants its bindings. */
export function whyNotActAs(writer: Writer, subjects: readonly Subject[]): string | undefined {
  if (!writer.until(NEVER).isStillUser)
    return 'this lets someone act as a user or a group for ever, and the right to impersonate expires';
  if (writer.isMaster) return undefined;

  const creatable = new Set<Binding>();
  const mayCreate = (binding: Binding) => {
    if (!creatable.has(binding) && couldCreate(writer, binding)) creatable.add(binding);
    return creatable.has(binding);
  };
  const denied = subjects.find(
    (subject) =>
      (subject.kind === 'Group' && subject.name === GROUPS.masters) ||
      !privilegedBindingsOf(writer, subject).every(mayCreate),
  );
  if (!denied) return undefined;
  const [holder, caller] = [denied.name, writer.user.name].map((name) => JSON.stringify(name));
  return `${denied.kind} ${holder} has a binding that user ${caller} could not create`;
}
