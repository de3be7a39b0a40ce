import { ClusterRoleBinding, Group, quote, RoleBinding } from '@postern/api';
import { storedGroupsOf } from '@postern/decision-index';
import { CLUSTER } from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';
import { bindingKindIn } from '../rbac/kinds.js';

const MAX_WARNINGS = 10;
/** So many usually fit in one warning. */
const MAX_LISTED = 6;

const USE_OFFBOARD =
  'deleting a User does not stop the person from logging in again; "postern offboard" locks them out and removes their access';

type SubjectKind = 'User' | 'Group';

/**
 * Warnings about the bindings and Groups that still name deleted users or groups.
 * They depend only on what the caller may read, so not even their number reveals anything else.
 */
export async function warningsAboutNames(
  context: QueryContext,
  kind: SubjectKind,
  names: readonly string[],
): Promise<string[]> {
  const { caller } = context;
  const noun = kind.toLowerCase();
  const warnings: string[] = [];
  for (const name of names) {
    const held = await holdingsOf(context, kind, name);
    if (held.length === 0) continue;
    if (warnings.length === MAX_WARNINGS) {
      warnings.push(`the same is true of more of the deleted ${noun}s`);
      break;
    }
    const list = held.slice(0, MAX_LISTED).join(', ');
    const more = held.length > MAX_LISTED ? ' and more' : '';
    warnings.push(`the next ${noun} named ${quote(name)} inherits what still names it: ${list}${more}`);
  }
  if (kind === 'User' && warnings.length > 0) warnings.push(USE_OFFBOARD);
  const kinds = [ClusterRoleBinding, RoleBinding, ...(kind === 'User' ? [Group] : [])];
  if (kinds.every((each) => caller.mayList(each, CLUSTER))) return warnings;
  const places = kind === 'User' ? 'bindings and Groups' : 'bindings';
  return [
    ...warnings,
    `the ${places} that you may not read were not checked for the name of a deleted ${noun}`,
  ];
}

/** It stops soon after it has more than can be listed. */
async function holdingsOf(context: QueryContext, kind: SubjectKind, name: string): Promise<string[]> {
  const { caller, view, policy, now, pause } = context;
  const groups = kind === 'User' ? storedGroupsOf(view, name) : [];
  const held = groups.filter((group) => caller.mayRead(Group, group)).map((group) => `Group ${quote(group)}`);
  for (const [namespace, grants] of [...policy.grantsTo(kind === 'User' ? 'user' : 'group', name)]) {
    const bindingKind = bindingKindIn(namespace);
    for (const { binding, expiresAt } of [...grants]) {
      await pause();
      if (held.length > MAX_LISTED) return held;
      if (expiresAt <= now || !caller.mayRead(bindingKind, binding.metadata.name, namespace)) continue;
      const where = namespace === CLUSTER ? '' : ` in project ${quote(namespace)}`;
      held.push(`${bindingKind.kind} ${quote(binding.metadata.name)}${where}`);
    }
  }
  return held;
}
