/** Postern restores its default roles and bindings. A write that causes this is checked as a grant of them. */
import { forbidden, type StatusError } from '@postern/api';
import { scopeOf } from '@postern/rbac';
import { isExempt, reconcileBinding } from '../defaults/autoupdate.js';
import { defaultBindingOf, defaultRoleOf, replacementOf } from '../defaults/default-policy.js';
import { type AnyBinding, type AnyRole, type RbacObject, kindOf, roleKindIn } from '../rbac/kinds.js';
import type { WritableObjects } from '../rbac/writable-objects.js';
import type { Writer } from '../rbac/writer.js';
import { grantsNoMore, whyNotWriteBinding, whyNotWriteRole } from './escalation.js';
import { whyNotWidenOnClusters } from './whole-cluster-roles.js';

/** Whether all of a default binding is in effect, or will be once Postern has restored it. */
function isInEffect(wanted: AnyBinding, stored: AnyBinding | undefined): boolean {
  if (!stored) return true;
  const restored = defaultBindingOf(stored) ? reconcileBinding(wanted, stored) : stored;
  const { kind, name } = restored.roleRef;
  return kind === wanted.roleRef.kind && name === wanted.roleRef.name && grantsNoMore(wanted, restored);
}

function mayRestoreBinding(
  writer: Writer,
  named: AnyBinding,
  previous?: AnyBinding,
  binding?: AnyBinding,
): boolean {
  const wanted = replacementOf(named);
  if (!wanted || isInEffect(wanted, previous) || !isInEffect(wanted, binding)) return true;
  return !whyNotWriteBinding(writer, wanted);
}

function mayRestoreRole(
  writer: Writer,
  objects: WritableObjects,
  named: AnyRole,
  previous?: AnyRole,
  role?: AnyRole,
): boolean {
  const wanted = defaultRoleOf(named.metadata.name, named.metadata.namespace);
  if (!wanted || (previous && !isExempt(previous)) || (role && isExempt(role))) return true;
  return (
    !whyNotWriteRole(writer, wanted, previous) && !whyNotWidenOnClusters(writer, objects, wanted, previous)
  );
}

/** `previous` is absent for a creation, and `object` for a deletion. */
export function whyNotRestore(
  writer: Writer,
  objects: WritableObjects,
  previous?: RbacObject,
  object?: RbacObject,
): StatusError | undefined {
  const named = previous ?? object;
  if (!named) return undefined;
  const allowed =
    'roleRef' in named
      ? mayRestoreBinding(writer, named, previous as AnyBinding | undefined, object as AnyBinding | undefined)
      : mayRestoreRole(
          writer,
          objects,
          named,
          previous as AnyRole | undefined,
          object as AnyRole | undefined,
        );
  if (allowed) return undefined;
  const why = `Postern would then restore the default of this name, which user ${JSON.stringify(writer.user.name)} could not grant for ever`;
  return forbidden(kindOf(named), named.metadata.name, why);
}

/** A default role that has lost rules gets them back at the next start, and so does whoever is bound to it. */
export function whyNotBindRestored(
  writer: Writer,
  objects: WritableObjects,
  binding: AnyBinding,
  previous?: AnyBinding,
): StatusError | undefined {
  const { kind, name } = binding.roleRef;
  const namespace = kind === 'Role' ? scopeOf(binding) : undefined;
  const wanted = defaultRoleOf(name, namespace);
  const stored = wanted?.rules.length ? objects.get(roleKindIn(namespace), name, namespace) : undefined;
  return stored && !isExempt(stored)
    ? whyNotWriteBinding(writer, binding, previous, wanted?.rules)
    : undefined;
}
