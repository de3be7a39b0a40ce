import { AUDIT_ALL_PROJECTS, AuditSearch, forbidden, KINDS_IN_PROJECTS } from '@postern/api';
import { Namespace, RoleBinding } from '@postern/api';
import type { AuditDetails } from '@postern/contracts';
import { authorize, CLUSTER } from '@postern/rbac';
import { createdAt, ownNameSince } from '../queries/name-reuse.js';
import { streamOf } from '../queries/past-events.js';
import type { QueryContext } from '../queries/query-runner.js';

export interface Visibility {
  /** Unset for a caller who may search everything. Others see nothing from before their project and their name. */
  from?: { position: number; time: number };
  /** The entry as the caller may see it, if they may. */
  show: (details: AuditDetails) => AuditDetails | undefined;
}

const RULE = `"list" on ${AuditSearch.plural}.${AuditSearch.group}, which the role postern:auditor gives`;

function isAdminOf({ caller, policy, now }: QueryContext, namespace: string): boolean {
  const granting = { verb: 'create', group: RoleBinding.group, resource: RoleBinding.plural, namespace };
  return caller.mayReview(namespace) && authorize(policy, caller.user, granting, now).allowed;
}

/** A list of all projects' Secrets may select one by name, and that one may be another project's. */
const withoutOthersNames = (details: AuditDetails): AuditDetails =>
  details.project === AUDIT_ALL_PROJECTS ? { ...details, action: details.action?.split('/', 1)[0] } : details;

/** Throws 403 unless the caller may search this project or, without one, everything. */
export async function visibilityFor(context: QueryContext, project: string | undefined): Promise<Visibility> {
  const { caller, past, position } = context;
  if (caller.mayList(AuditSearch, CLUSTER)) return { show: ({ beyondProject, ...details }) => details };
  const who = `User ${JSON.stringify(caller.user.name)}`;
  if (project === undefined) {
    const why = `${who} cannot search the whole audit trail: that needs ${RULE}. A project's admins can search their project`;
    throw forbidden(AuditSearch, '', why);
  }
  const isAuditor = caller.mayList(AuditSearch, project);
  if (!isAuditor && !isAdminOf(context, project)) {
    const why = `${who} cannot search the audit trail of the project "${project}": that needs its role admin, or ${RULE}`;
    throw forbidden(AuditSearch, '', why);
  }

  const stream = streamOf(Namespace, project);
  const created = await createdAt(context, stream);
  const [[creation] = []] = await past.latest([{ ...stream, until: created ?? 0 }], 1);
  const hiddenKinds = KINDS_IN_PROJECTS.filter((kind) => !isAuditor && !caller.mayList(kind, project));
  return {
    from: {
      position: Math.max(created ?? position + 1, await ownNameSince(context)),
      time: creation ? Date.parse(creation.time) : context.now,
    },
    show: ({ address, reason, beyondProject, ...details }) =>
      beyondProject || hiddenKinds.some(({ kind }) => kind === details.kind)
        ? undefined
        : withoutOthersNames(details),
  };
}
