import { ClusterRole, ClusterRoleBinding, RoleBinding, didYouMean, quote, storedKindOf } from '@postern/api';
import { isJsonObject } from '@postern/api';
import { CLUSTER, type RoleRef } from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';
import { roleKindIn } from '../rbac/kinds.js';
import type { Manifest } from './manifests.js';
import type { Overlay } from './overlay.js';

/** With more cluster roles than this, none is suggested: each misspelling is compared with all of them. */
const MAX_SUGGESTED_ROLES = 2_000;

function roleRefIn({ roleRef }: Manifest['body']): RoleRef | undefined {
  if (!isJsonObject(roleRef) || typeof roleRef.name !== 'string') return undefined;
  return { kind: roleRef.kind === 'Role' ? 'Role' : 'ClusterRole', name: roleRef.name };
}

/** Returns a function that warns about a binding whose role does not exist once the dry run has ended. */
export function warnerOf({ caller }: QueryContext, overlay: Overlay) {
  let names: string[] | undefined;
  function suggestion(name: string): string {
    if (!caller.mayList(ClusterRole, CLUSTER)) return '';
    names ??= overlay.list(ClusterRole).map(({ metadata }) => metadata.name);
    return names.length > MAX_SUGGESTED_ROLES ? '' : didYouMean(name, names);
  }

  return ({ served, name, namespace, body }: Manifest, isStored: boolean): string[] => {
    const isBinding =
      served && [RoleBinding, ClusterRoleBinding].some((kind) => kind === storedKindOf(served));
    if (!isBinding) return [];
    const roleRef = isStored ? overlay.policy.binding(name, namespace)?.roleRef : roleRefIn(body);
    if (!roleRef || overlay.policy.role(roleRef, namespace)) return [];
    const project = roleRef.kind === 'Role' ? namespace : undefined;
    if (!caller.mayRead(roleKindIn(project), roleRef.name, project)) return [];

    const missing = `the ${roleRef.kind} ${quote(roleRef.name)} does not exist, so this binding grants nothing`;
    if (!project) return [missing + suggestion(roleRef.name)];
    const isClusterRole = overlay.get(ClusterRole, roleRef.name) && caller.mayRead(ClusterRole, roleRef.name);
    return [missing + (isClusterRole ? '; did you mean the ClusterRole of that name?' : '')];
  };
}
