import { type GrantableRole, GrantableRolesReview, typeMetaOf } from '@postern/api';
import { type ApiClient, connect, isApiError } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { requireProject } from '../client/unknown-names.js';
import { describeTime } from '../reviews/format.js';
import { note, printJson } from '../terminal/print.js';
import { printTable } from '../terminal/table.js';

interface RolesOptions extends ClientOptions {
  cluster?: boolean;
  on?: string[];
  system?: boolean;
}

type Status = NonNullable<GrantableRolesReview['status']>;

const isSystem = ({ kind, name }: GrantableRole) => kind === 'ClusterRole' && /^(system|postern):/.test(name);

async function allPages(api: ApiClient, spec: GrantableRolesReview['spec']): Promise<Status> {
  let all: Status = { roles: [] };
  do {
    const { status } = await api.review(GrantableRolesReview, { ...spec, continue: all.continue });
    all = { ...all, ...status, roles: [...all.roles, ...status.roles], continue: status.continue };
  } while (all.continue);
  return all;
}

export async function listRoles(options: RolesOptions): Promise<void> {
  const api = await connect(options);
  const spec = { namespace: options.cluster ? undefined : api.connection.namespace, clusters: options.on };
  const status = await allPages(api, spec).catch(async (error: unknown) => {
    if (isApiError(error, 404) && spec.namespace) await requireProject(api);
    throw error;
  });
  if (options.output === 'json') printJson({ ...typeMetaOf(GrantableRolesReview), spec, status });
  else printRoles(status, spec.namespace ? `in project "${spec.namespace}"` : 'cluster-wide', options);
  if (status.hidden) note('The roles that you may not read are left out.');
  if (status.truncated) note('This answer is incomplete: some roles are too large to check.');
}

function printRoles({ roles, denial }: Status, place: string, { system }: RolesOptions): void {
  if (roles.length === 0) return note(`You can grant no role ${place}${denial ? `: ${denial}` : '.'}`);
  const shown = roles.filter((role) => system ?? !isSystem(role));
  const rows = shown.map(({ kind, name, until, description = '' }) => [
    name,
    until ? describeTime(until, Date.now()) : 'no limit',
    kind === 'Role' ? "This project's own. Grant it with --local-role." : description,
  ]);
  if (rows.length > 0) printTable(['ROLE', 'UNTIL', 'DESCRIPTION'], rows);
  const left = roles.length - shown.length;
  if (left > 0) note(`--system adds ${left} system ${left === 1 ? 'role' : 'roles'}.`);
}
