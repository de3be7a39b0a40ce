import { LocalSubjectAccessReview, RoleBinding } from '@postern/api';
import { authorize, CLUSTER, Grantee } from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';

export const ONLY_OWN_PROJECTS =
  'This covers only the projects in which you may review access and list bindings.';

/**
 * The projects in which the caller may review others and list bindings, sorted. They are found from the caller's
 * own grants, so that no other project's name can reach a page's token. Whoever may review nobody gets 403.
 */
export async function reviewableProjects(context: QueryContext): Promise<'all' | string[]> {
  const { caller, policy, now, pause } = context;
  const { group, plural: resource } = LocalSubjectAccessReview;
  const reviewsEverywhere =
    caller.mayReview(CLUSTER) ||
    authorize(policy, caller.user, { verb: 'create', group, resource }, now).allowed;
  if (reviewsEverywhere && caller.mayList(RoleBinding, CLUSTER)) return 'all';
  const projects: string[] = [];
  for (const project of new Grantee(policy, caller.user, now).listsByProject().keys()) {
    if (caller.mayReview(project) && caller.mayList(RoleBinding, project)) projects.push(project);
    await pause();
  }
  if (projects.length === 0) caller.requireReviewer(CLUSTER);
  return projects.sort();
}
