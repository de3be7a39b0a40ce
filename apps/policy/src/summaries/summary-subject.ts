import {
  type AccessSummary,
  Group,
  GROUPS,
  type HeldGroup,
  IssuedCertificate,
  type Kind,
} from '@postern/api';
import { ServiceAccount, type SubjectReference, subjectOfUser, User, USERS } from '@postern/api';
import { storedGroupsOf } from '@postern/decision-index';
import { CLUSTER, type Principal, principalOf } from '@postern/rbac';
import { virtualGroupsOf } from '../explanations/memberships.js';
import { CERTIFICATES } from '../offboarding/tables.js';
import type { QueryContext } from '../queries/query-runner.js';

const MAX_CERTIFICATES = 500;
const NO_CERTIFICATES =
  'You may not list certificates, so groups that only a certificate gives were not looked for.';
const OWN_CERTIFICATES =
  'A certificate in your name has further groups. Their roles are left out, because you may not list certificates.';

/** `until` is set for a group that only certificates give. */
type Membership = Pick<HeldGroup, 'source'> & { until?: number };

/** Whom a summary is about. */
export interface SummarySubject {
  reference: SubjectReference;
  /** Unset for a group. */
  user?: string;
  isCaller: boolean;
  groups: Map<string, Membership>;
  principals: Principal[];
  /** Why grants may be missing. */
  gaps: Set<string>;
}

async function addCertificates(
  { caller, snapshot, now }: QueryContext,
  subject: SummarySubject,
  user: string,
) {
  const mayList = caller.mayList(IssuedCertificate, CLUSTER);
  if (!mayList && !subject.isCaller) {
    subject.gaps.add(NO_CERTIFICATES);
    return;
  }
  const first = await snapshot.scan(CERTIFICATES.where({ user }), { limit: MAX_CERTIFICATES + 1 }).next();
  const rows = first.value ?? [];
  if (rows.length > MAX_CERTIFICATES)
    subject.gaps.add(`Only ${MAX_CERTIFICATES} of the user's certificates were searched for groups.`);
  for (const certificate of await snapshot.bodies(IssuedCertificate, rows.slice(0, MAX_CERTIFICATES))) {
    const until = Date.parse(certificate?.notAfter ?? '');
    for (const name of certificate && until > now ? certificate.groups : []) {
      const known = subject.groups.get(name);
      if (!mayList) {
        if (!known && !caller.user.groups.includes(name)) subject.gaps.add(OWN_CERTIFICATES);
      } else if (!known || until > (known.until ?? Infinity))
        subject.groups.set(name, { source: 'Certificate', until });
    }
  }
}

export async function summarySubjectOf(
  context: QueryContext,
  spec: AccessSummary['spec'],
): Promise<SummarySubject> {
  const { caller, view } = context;
  const groups = new Map<string, Membership>();
  if (spec.group) {
    const reference = { kind: 'Group', name: spec.group } as const;
    return {
      reference,
      isCaller: false,
      groups,
      principals: [principalOf(reference, CLUSTER) ?? []].flat(),
      gaps: new Set(),
    };
  }
  const user = spec.user ?? caller.user.name;
  const isCaller = user === caller.user.name;
  const subject: SummarySubject = {
    reference: subjectOfUser(user),
    user,
    isCaller,
    groups,
    principals: [],
    gaps: new Set(),
  };
  for (const name of storedGroupsOf(view, user)) groups.set(name, { source: 'Stored' });
  for (const name of virtualGroupsOf(user)) groups.set(name, { source: 'Virtual' });
  await addCertificates(context, subject, user);
  for (const name of isCaller ? caller.user.groups : [])
    if (!groups.has(name)) groups.set(name, { source: 'Credential' });
  subject.principals = [
    { type: 'user', name: user },
    ...[...groups.keys()].map((name) => ({ type: 'group', name }) as const),
  ];
  return subject;
}

const KINDS_OF_SUBJECTS: Record<SubjectReference['kind'], Kind> = { User, Group, ServiceAccount };

/** Whether the subject has an object. Nothing for a system name, or if the caller may not know. */
export async function existenceOf(
  { caller, snapshot }: QueryContext,
  { reference, isCaller }: SummarySubject,
) {
  const { name, namespace } = reference;
  const kind = KINDS_OF_SUBJECTS[reference.kind];
  const isSystem = kind !== ServiceAccount && (name.startsWith('system:') || name === USERS.bootstrap);
  if (isSystem || !(isCaller || caller.mayRead(kind, name, namespace))) return undefined;
  return (await snapshot.liveUid(kind, name, namespace)) !== undefined;
}

export const isMaster = ({ groups, reference }: SummarySubject) =>
  groups.has(GROUPS.masters) || (reference.kind === 'Group' && reference.name === GROUPS.masters);
