import { type RoleRef, describeMissingRoles } from '@postern/rbac';

/** What a review says of its own gaps. `cut` names the list that was cut short, if one was. */
export function evaluationError(missingRoles: readonly RoleRef[], cut: 'rules' | 'subjects' | false): string {
  const incomplete = cut && `the answer is incomplete: there are too many ${cut} to list them all`;
  return [incomplete, describeMissingRoles(missingRoles)].filter(Boolean).join('; ');
}
