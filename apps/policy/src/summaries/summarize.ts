import { type AccessSummary, Cluster, Group, GROUPS, type HeldRole } from '@postern/api';
import { CLUSTER, type Grant, NEVER } from '@postern/rbac';
import { describePaths, type Disclosure } from '../explanations/access-paths.js';
import { isInUserProjects, USER_PROJECTS } from '../explanations/dedicated-grants.js';
import { isDefaultGrant } from '../explanations/default-grants.js';
import { readableBy } from '../explanations/disclosure.js';
import { cursorAfter, decodeCursor, encodeCursor, following } from '../explanations/grant-pages.js';
import { GRANTS_PER_PAGE, isAhead } from '../explanations/grant-pages.js';
import { ONLY_OWN_PROJECTS, reviewableProjects } from '../explanations/reviewable-projects.js';
import type { QueryContext } from '../queries/query-runner.js';
import { limitBytes, MAX_LIST_BYTES, unlessEmpty } from '../queries/size-limits.js';
import { clustersApplying } from './applying-clusters.js';
import { Holdings } from './holdings.js';
import { existenceOf, isMaster, type SummarySubject, summarySubjectOf } from './summary-subject.js';

type Spec = AccessSummary['spec'];

const OWN: Disclosure = { binding: () => true, role: () => true, subject: () => true };
const EVERYONE: readonly string[] = [GROUPS.authenticated, GROUPS.authenticatedOAuth, GROUPS.serviceAccounts];

const HIDDEN_BINDINGS = 'Grants through bindings that you may not read are left out.';
const MANY_MEMBERSHIPS =
  'Of the many cluster bindings to the dedicated roles, only the longest were followed into projects.';
const HIDDEN_CLUSTERS = 'Cluster-wide grants also apply on clusters that you may not read.';
const HIDDEN_GROUPS = 'Groups that you may not read are named only if a listed role comes through them.';
const MASTERS = `The group "${GROUPS.masters}" may do everything, whatever the bindings say.`;

const isEveryones = (grant: Grant) =>
  grant.principal?.type === 'group' && EVERYONE.includes(grant.subject.name) && isDefaultGrant(grant);

/** The projects whose grants the caller may see. It throws if the caller may not ask at all. */
async function visibleProjects(context: QueryContext, { isCaller }: SummarySubject, { project }: Spec) {
  if (isCaller) return 'all';
  if (!project) {
    const projects = await reviewableProjects(context);
    return projects === 'all' ? projects : new Set([CLUSTER, USER_PROJECTS, ...projects]);
  }
  context.caller.requireReviewer(project);
  return 'all';
}

/** One grant more than a page holds, if there are that many. */
async function findGrants(
  context: QueryContext,
  subject: SummarySubject,
  spec: Spec,
  discloses: Disclosure,
  holderProjects: readonly string[],
) {
  const cursor = decodeCursor(spec.continue);
  const visible = await visibleProjects(context, subject, spec);
  const holdings = new Holdings(context.policy, context.now, spec.project);
  for (const principal of subject.principals) {
    holdings.add(principal);
    await context.pause();
  }
  const { gaps } = subject;
  if (visible !== 'all') gaps.add(ONLY_OWN_PROJECTS);
  if (holdings.isTruncated) gaps.add(MANY_MEMBERSHIPS);
  const mayKnow = (grant: Grant) => isInUserProjects(grant) || discloses.binding(grant);
  const grants: Grant[] = [];
  for (const scope of holdings.scopes(holderProjects)) {
    if (!isAhead(scope, cursor) || !(visible === 'all' || visible.has(scope))) continue;
    // Before the cursor applies, or a caller could move it to spell out the group of a hidden grant.
    const known: { grant: Grant }[] = [];
    for (const grant of holdings.grantsIn(scope)) {
      if (subject.user && !spec.system && isEveryones(grant)) continue;
      if (mayKnow(grant) && mayKnow(grant.through ?? grant)) known.push({ grant });
      else gaps.add(HIDDEN_BINDINGS);
      await context.pause();
    }
    for (const { grant } of following(known, cursor))
      if (grants.push(grant) > (spec.limit ?? GRANTS_PER_PAGE)) return grants;
  }
  return grants;
}

async function describeGrants(
  context: QueryContext,
  subject: SummarySubject,
  grants: Grant[],
  discloses: Disclosure,
) {
  const { caller, policy, past } = context;
  const paths = await describePaths(
    past,
    grants.map((grant) => ({ grant })),
    discloses,
  );
  const clusters = await clustersApplying(context, grants);
  return grants.flatMap((grant, index): HeldRole[] => {
    const { principal } = grant.through ?? grant;
    const membership = principal?.type === 'group' ? subject.groups.get(principal.name) : undefined;
    const until = Math.min(grant.expiresAt, membership?.until ?? NEVER);
    // A project's admins can see its clusters anyway.
    const mayKnow = (name: string) =>
      subject.isCaller ||
      (grant.scope !== CLUSTER && !isInUserProjects(grant)) ||
      caller.mayRead(Cluster, name);
    if (!clusters[index]?.every(mayKnow)) subject.gaps.add(HIDDEN_CLUSTERS);
    const isMissing = !policy.role(grant.binding.roleRef, grant.scope) && discloses.role(grant);
    return paths.slice(index, index + 1).map((path) => ({
      ...path,
      membership: membership?.source,
      until: until === NEVER ? undefined : new Date(until).toISOString(),
      appliesOn: unlessEmpty(clusters[index]?.filter(mayKnow) ?? []),
      missingRole: isMissing || undefined,
    }));
  });
}

/** `holderProjects` must be of the same moment as the context. */
export async function summarize(
  context: QueryContext,
  spec: Spec,
  holderProjects: readonly string[],
): Promise<NonNullable<AccessSummary['status']>> {
  const { caller, policy } = context;
  const subject = await summarySubjectOf(context, spec);
  const { user, isCaller } = subject;
  const discloses = isCaller ? OWN : readableBy(caller);
  const grants = await findGrants(context, subject, spec, discloses, holderProjects);
  const page = grants.slice(0, spec.limit ?? GRANTS_PER_PAGE);
  const listed = limitBytes(await describeGrants(context, subject, page, discloses), MAX_LIST_BYTES);
  const last = grants[listed.length - 1];

  const named = new Set(
    page
      .map((grant) => (grant.through ?? grant).principal)
      .flatMap((principal) => (principal?.type === 'group' ? principal.name : [])),
  );
  const groups = [...subject.groups]
    .map(([name, { source }]) => ({ name, source }))
    .filter(
      ({ name, source }) => isCaller || source !== 'Stored' || named.has(name) || caller.mayRead(Group, name),
    );
  const hidesGroups = !isCaller && subject.reference.kind === 'User' && !caller.mayList(Group, CLUSTER);
  return {
    subject: subject.reference,
    exists: await existenceOf(context, subject),
    disabled: (user !== undefined && policy.isDisabled(user)) || undefined,
    groups: limitBytes(groups, MAX_LIST_BYTES),
    grants: listed,
    notes: unlessEmpty([
      ...subject.gaps,
      ...(hidesGroups ? [HIDDEN_GROUPS] : []),
      ...(isMaster(subject) ? [MASTERS] : []),
    ]),
    partial: subject.gaps.size > 0 || undefined,
    continue: last && listed.length < grants.length ? encodeCursor(cursorAfter(last)) : undefined,
  };
}
