import { AccessRequest, Namespace, type RequestAction, requestStateAt, User } from '@postern/api';
import type { SelfAccessRequestsReview, VisibleRequest } from '@postern/api';
import type { RequestContext } from '@postern/contracts';
import { OLDEST_FIRST, type Query, type Reference } from '@postern/event-store';
import { Budget, localGrantsOf, scopeOf, withinBudget } from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';
import { Writer } from '../rbac/writer.js';
import { creatingBindingsIn, isOwn, LISTING_REQUESTS, longestGrantOf, maySee } from './rules.js';
import { type Present, whyNotApprove, whyNotDeny } from './rules.js';
import { ACCESS_REQUESTS, endOf, type StoredRequest } from './table.js';

type Spec = SelfAccessRequestsReview['spec'];

const PAGE_SIZE = 100;
const RECENT_MS = 86_400_000;
/** For a caller who grants roles in more projects, every request is read and checked. */
const MAX_PROJECTS_IN_QUERY = 1_000;

/** The projects in which the caller may grant roles, and perhaps a few more. Nothing stands for all. */
function projectsToSearch({ policy, now }: QueryContext, context: RequestContext): string[] | undefined {
  const budget = new Budget();
  return withinBudget(() => {
    const writer = new Writer(policy, context, now, budget);
    const clusterWide = creatingBindingsIn(undefined);
    const inAnyProject = { ...creatingBindingsIn('any'), namespace: undefined };
    if ([clusterWide, inAnyProject, LISTING_REQUESTS].some((right) => writer.may(right))) return undefined;
    const grantsRoles = new Map<string, boolean>();
    const projects = new Set<string>();
    for (const { roleKey, binding } of localGrantsOf(policy, context.user, now, budget)) {
      if (!grantsRoles.has(roleKey)) {
        const role = policy.roleByKey(roleKey);
        budget.spend(role?.stepsToFind(inAnyProject) ?? 1);
        grantsRoles.set(roleKey, role?.allows(inAnyProject) ?? false);
      }
      if (grantsRoles.get(roleKey)) projects.add(scopeOf(binding));
    }
    return projects.size > MAX_PROJECTS_IN_QUERY ? undefined : [...projects];
  });
}

function candidatesQuery(query: QueryContext, context: RequestContext, spec: Spec): Query<AccessRequest> {
  const inProject = ACCESS_REQUESTS.where(spec.project ? { specProject: spec.project } : {});
  const own = ACCESS_REQUESTS.where({ statusRequesterName: context.user.name });
  const projects = projectsToSearch(query, context);
  const since = spec.all ? 0 : query.now - RECENT_MS;
  const concerned = projects ? [{ $or: [...own.filters, { specProject: { $in: projects } }] }] : [];
  return {
    table: ACCESS_REQUESTS,
    filters: [...inProject.filters, { endsAt: { $gt: since } }, ...concerned],
    matches: (request) =>
      inProject.matches(request) &&
      endOf(request) > since &&
      (!projects || own.matches(request) || projects.includes(request.spec.project ?? '')),
  };
}

async function candidates(query: QueryContext, context: RequestContext, spec: Spec) {
  const { snapshot } = query;
  if (spec.name) return { requests: [await snapshot.get(AccessRequest, spec.name)] };
  const after = spec.continue ? { namespace: '', name: '', position: Number(spec.continue) } : undefined;
  const paging = { order: OLDEST_FIRST, after, limit: PAGE_SIZE + 1 };
  const rows: Reference[] = [];
  for await (const page of snapshot.scan(candidatesQuery(query, context, spec), paging))
    if (rows.push(...page) > PAGE_SIZE) break;
  const last = rows.length > PAGE_SIZE ? rows[PAGE_SIZE - 1] : undefined;
  return {
    requests: await snapshot.bodies(AccessRequest, rows.slice(0, PAGE_SIZE)),
    continue: last && String(last.position),
  };
}

function optionsOf(
  writer: Writer,
  context: RequestContext,
  request: StoredRequest,
  present: Present,
): Pick<VisibleRequest, 'actions' | 'obstacle' | 'maxDurationSeconds'> {
  if (isOwn(writer, request, present)) return { actions: ['Withdraw'] };
  const denying: RequestAction[] = whyNotDeny(writer, context, request, present) ? [] : ['Deny'];
  const obstacle = whyNotApprove(writer, context, request, present);
  if (obstacle) return { actions: denying, obstacle };
  const longest = longestGrantOf(writer, request);
  if (longest === 0) return { actions: denying, obstacle: 'the role has rights that you cannot grant' };
  const maxDurationSeconds = longest < request.spec.durationSeconds ? longest : undefined;
  return { actions: ['Approve', ...denying], maxDurationSeconds };
}

const TOO_COMPLEX = { actions: [], obstacle: 'checking this role against yours takes too many steps' };

async function presentOf(
  { snapshot, policy }: QueryContext,
  { spec, status }: StoredRequest,
): Promise<Present> {
  const [requesterUid, projectUid] = await Promise.all([
    snapshot.liveUid(User, status.requester.name),
    spec.project && snapshot.liveUid(Namespace, spec.project),
  ]);
  return { requesterUid, projectUid, isDisabled: policy.isDisabled(status.requester.name) };
}

function describe(
  { policy, now }: QueryContext,
  context: RequestContext,
  request: StoredRequest,
  present: Present,
): VisibleRequest | undefined {
  const { metadata, spec, status } = request;
  const writer = new Writer(policy, context, now, new Budget());
  if (!withinBudget(() => maySee(writer, request, present))) return undefined;
  const { name, uid = '', creationTimestamp: createdAt = '' } = metadata;
  const state = requestStateAt(status, now);
  const options =
    state === 'Pending'
      ? (withinBudget(() => optionsOf(writer, context, request, present)) ?? TOO_COMPLEX)
      : { actions: [] };
  const own = isOwn(writer, request, present) || undefined;
  return { name, uid, createdAt, spec, status: { ...status, state }, isOwn: own, ...options };
}

/** One page of the requests that concern the caller. Its cost does not depend on those of other projects. */
export async function visibleRequests(
  query: QueryContext,
  context: RequestContext,
  spec: Spec,
): Promise<SelfAccessRequestsReview['status']> {
  const page = await candidates(query, context, spec);
  const stored = page.requests.filter((request) => request !== undefined) as StoredRequest[];
  // Lookups that are made together share one statement.
  const found = await Promise.all(
    stored.map(async (request) => ({ request, present: await presentOf(query, request) })),
  );
  const requests: VisibleRequest[] = [];
  for (const { request, present } of found) {
    await query.pause();
    const visible = describe(query, context, request, present);
    if (visible) requests.push(visible);
  }
  return { requests, continue: page.continue };
}
