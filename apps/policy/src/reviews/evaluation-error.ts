import { type RoleRef, describeMissingRoles } from '@postern/rbac';

/** A review's `evaluationError`. `cut` names the list that was truncated, if one was. */
export function evaluationError(missingRoles: readonly RoleRef[], cut: 'rules' | 'subjects' | false): string {
  const incomplete = cut && `the answer is incomplete: there are too many ${cut} to list them all`;
  return [incomplete, describeMissingRoles(missingRoles)].filter(Boolean).join('; ');
}
