import { quote } from '@postern/api';
import { MAX_ROLE_BYTES, MAX_ROLES } from '@postern/clusters';

/** Each reconciliation of the project reads all of its copies again. */
const MAX_PROJECT_BYTES = 2 * 1024 * 1024;
const MAX_NAMED = 3;

function listed(roles: readonly { name: string }[]): string {
  const named = roles.slice(0, MAX_NAMED).map(({ name }) => quote(name, 100));
  return named.join(', ') + (roles.length > MAX_NAMED ? ` and ${roles.length - MAX_NAMED} more` : '');
}

/** Chooses the roles to copy for a project. The first ones win. Only a project's own Role has `bytes`. */
export function withinLimits<Role extends { name: string; bytes?: number }>(
  project: string,
  roles: readonly Role[],
): { chosen: Role[]; problems: string[] } {
  const isTooLarge = ({ bytes = 0 }: Role) => bytes > MAX_ROLE_BYTES;
  const fitting = roles.filter((role) => !isTooLarge(role));
  const chosen: Role[] = [];
  const overTotal: Role[] = [];
  let total = 0;
  for (const role of fitting.slice(0, MAX_ROLES)) {
    total += role.bytes ?? 0;
    (total > MAX_PROJECT_BYTES ? overTotal : chosen).push(role);
  }
  const problem = (left: Role[], why: string) =>
    left.length > 0
      ? [`project "${project}" ${why}. These give nothing in the cluster: ${listed(left)}`]
      : [];
  return {
    chosen,
    problems: [
      ...problem(roles.filter(isTooLarge), `binds Roles of more than ${MAX_ROLE_BYTES / 1024} KiB`),
      ...problem(overTotal, `binds more than ${MAX_PROJECT_BYTES / 1024 / 1024} MiB of Roles`),
      ...problem(fitting.slice(MAX_ROLES), `binds more than ${MAX_ROLES} roles`),
    ],
  };
}
