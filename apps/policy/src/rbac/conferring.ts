import { isPrivilegedScope } from '@postern/contracts';
import { MASTERS, NEVER, STEPS_PER_GRANT, principalsOf, type Binding, type Subject } from '@postern/rbac';
import { DEFAULT_BINDINGS } from '../defaults/default-policy.js';
import { couldCreate } from './escalation.js';
import type { Writer } from './writer.js';

/** The default ones count even while they are gone, because the next start brings them back. */
function privilegedBindingsOf({ policy, now, budget }: Writer, { kind, name }: Subject): Binding[] {
  const type = kind === 'Group' ? 'group' : 'user';
  const grants = policy.grantsTo(type, name);
  const namespaces = grants.keys();
  budget.spend(STEPS_PER_GRANT * (1 + namespaces.length));
  const stored = namespaces
    .filter(isPrivilegedScope)
    .flatMap((namespace) => grants.get(namespace))
    .flatMap(({ binding, expiresAt }) => (now < expiresAt ? binding : []));
  return [...stored, ...(DEFAULTS_BY_PRINCIPAL.get(`${type}:${name}`) ?? [])];
}

const DEFAULTS_BY_PRINCIPAL = new Map<string, Binding[]>();
for (const binding of DEFAULT_BINDINGS) {
  for (const { principal } of principalsOf(binding)) {
    const key = `${principal.type}:${principal.name}`;
    DEFAULTS_BY_PRINCIPAL.set(key, [...(DEFAULTS_BY_PRINCIPAL.get(key) ?? []), binding]);
  }
}

/** Adding a member to a group, or an identity to a user, hands on what is bound to it. */
export function whyNotConfer(writer: Writer, subjects: readonly Subject[]): string | undefined {
  if (!writer.until(NEVER).isStillUser)
    return 'this lets someone act as a user or a group for ever, and the right to impersonate expires';
  if (writer.isMaster) return undefined;

  const creatable = new Set<Binding>();
  const mayCreate = (binding: Binding) =>
    creatable.has(binding) || (couldCreate(writer, binding) && !!creatable.add(binding));
  const refused = subjects.find(
    (subject) =>
      (subject.kind === 'Group' && subject.name === MASTERS) ||
      !privilegedBindingsOf(writer, subject).every(mayCreate),
  );
  if (!refused) return undefined;
  const [holder, caller] = [refused.name, writer.user.name].map((name) => JSON.stringify(name));
  return `${refused.kind} ${holder} has a binding that user ${caller} could not create`;
}
