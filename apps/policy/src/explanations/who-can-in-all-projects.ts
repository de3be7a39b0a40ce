/** Who may do something cluster-wide or in any project, a page at a time. */
import { GROUPS, KINDS, Namespace, storedKindOf, type WhoCanReview } from '@postern/api';
import { caveatsOfLists, reachOf } from '@postern/clusters';
import { type Attributes, Budget, CLUSTER, DEDICATED_ADMINS_CLUSTER, type Grant } from '@postern/rbac';
import { listed, whoCan } from '@postern/rbac';
import { DEDICATED_ADMINS_PROJECT } from '../defaults/dedicated-roles.js';
import { PastTooLargeError } from '../queries/log-reader.js';
import { limitCount, unlessEmpty } from '../queries/size-limits.js';
import type { QueryContext } from '../queries/query-runner.js';
import { PROJECTS } from '../storage.js';
import { IN_USER_PROJECTS, isDedicatedGrant, USER_PROJECTS } from './dedicated-grants.js';
import { allowing, attributesOf, type Path } from './explain.js';
import { type Cursor, cursorAfter, decodeCursor, encodeCursor, following } from './grant-pages.js';
import { GRANTS_PER_PAGE, isAhead } from './grant-pages.js';
import { ONLY_OWN_PROJECTS, reviewableProjects } from './reviewable-projects.js';
import { describeWhoCan, findWhoCan, type WhoCanQuery, whoCanQuery } from './who-can.js';

const PROJECTS_PER_PAGE = 1_000;
/** A project of the past takes several queries. */
const PAST_PROJECTS_PER_PAGE = 200;
/** A page ends in time to leave this much of the log to the next project, and to describing the grants. */
const SPARE = { bytes: 16 * 1024 * 1024, events: 50_000 };
/** A page ends after this long, however few projects it has covered. */
const PAGE_MS = 3_000;
/** The verbs whose requests name one project, and are authorized in it. */
const ON_ONE_PROJECT = ['get', 'update', 'patch', 'delete', '*'];

type Row = Path & { isRestricted: boolean };

/** Whether a project's own bindings can allow a real request with these attributes. */
function isDecidedIn(project: string, attributes: Attributes): boolean {
  if ('path' in attributes) return false;
  const { verb, group = '', resource, name } = attributes;
  const kind = KINDS.find((each) => each.group === group && each.plural === resource);
  if (!kind || kind.namespaced) return true;
  return storedKindOf(kind) === Namespace && ON_ONE_PROJECT.includes(verb) && (name ?? project) === project;
}

/** The names of the next projects, including those that were deleted if the question is about the past. */
async function projectsAfter({ context, pointInTime }: WhoCanQuery, after: string, limit: number) {
  if (pointInTime.isPast) return (await context.past.namesAfter(Namespace, CLUSTER, after)).slice(0, limit);
  const names: string[] = [];
  for await (const rows of context.snapshot.scan(PROJECTS.where({}), {
    after: { namespace: CLUSTER, name: after },
    limit,
  })) {
    names.push(...rows.map(({ name }) => name));
    if (names.length >= limit) break;
  }
  return names.slice(0, limit);
}

/** The scopes that a page may cover. `lastProject` is set if more projects may follow them. */
async function scopesOfPage(query: WhoCanQuery, reviewable: 'all' | string[], cursor: Cursor | undefined) {
  const most = query.pointInTime.isPast ? PAST_PROJECTS_PER_PAGE : PROJECTS_PER_PAGE;
  const after = !cursor || cursor.scope === USER_PROJECTS ? CLUSTER : cursor.scope;
  const mayResume = reviewable === 'all' || reviewable.includes(after);
  const begun = new Set([CLUSTER, USER_PROJECTS, ...(mayResume ? [after] : [])]);
  // The database's own order decides which projects follow, and it may differ from JavaScript's.
  const projects =
    reviewable === 'all'
      ? await projectsAfter(query, after, most)
      : reviewable.filter((project) => project > after).slice(0, most);
  return {
    scopes: [...[...begun].filter((scope) => isAhead(scope, cursor)), ...projects],
    lastProject: projects[most - 1],
  };
}

/** One row for each dedicated administrator, in place of one in every user project. */
function rowsInUserProjects({ policy, target, pointInTime }: WhoCanQuery, attributes: Attributes) {
  const cluster = target.applying(policy);
  const role = (cluster ?? policy).roleByKey(DEDICATED_ADMINS_PROJECT);
  const [standard] = IN_USER_PROJECTS.grantsTo('holders', DEDICATED_ADMINS_CLUSTER).get(USER_PROJECTS);
  const name = 'path' in attributes ? undefined : attributes.name;
  const rows: Row[] = [];
  if (!standard || !role?.allows(attributes) || !isDecidedIn(name ?? USER_PROJECTS, attributes)) return rows;
  for (const { grants, expiresAt } of policy.bindingsIn(CLUSTER).get(DEDICATED_ADMINS_CLUSTER)) {
    for (const stored of pointInTime.now < expiresAt ? grants : []) {
      const member = cluster ? stored.on(cluster.name) : stored;
      if (!member?.principal || member.principal.type === 'holders' || member.clusters?.length === 0)
        continue;
      rows.push({ grant: standard.heldThrough(member), isRestricted: !cluster && !!member.clusters });
    }
  }
  return rows;
}

async function rowsIn(query: WhoCanQuery, scope: string, everywhere: Attributes) {
  const { pointInTime, policy, target } = query;
  if (scope === USER_PROJECTS) return { rows: rowsInUserProjects(query, everywhere), isIncomplete: false };
  if (scope !== CLUSTER) {
    if (!isDecidedIn(scope, everywhere)) return { rows: [], isIncomplete: false };
    await pointInTime.addProject(policy, scope);
  }
  const attributes = scope === CLUSTER ? everywhere : { ...everywhere, namespace: scope };
  const skips = ({ binding, principal }: Grant) => isDedicatedGrant(binding, principal);
  const { found, restricted } = await findWhoCan(query, attributes, { scope, skips });
  const onClusters = new Set(restricted?.grants);
  const request = { policy, cluster: target.applying(policy), attributes };
  const { items, hasMore } = limitCount(
    allowing(request, [...found.grants, ...onClusters], new Budget()),
    Infinity,
  );
  const rows: Row[] = items.map((path) => ({ ...path, isRestricted: onClusters.has(path.grant) }));
  return {
    rows: scope === CLUSTER ? rows.concat(rowsInManagedNamespaces(query, attributes)) : rows,
    isIncomplete: found.isCutShort || hasMore || !!restricted?.isIncomplete,
  };
}

/** On a connected cluster, most cluster bindings apply only in the projects' namespaces, but in each of those. */
function rowsInManagedNamespaces(
  { policy, target, pointInTime }: WhoCanQuery,
  attributes: Attributes,
): Row[] {
  const cluster = target.applying(policy);
  if (!cluster || !isDecidedIn(USER_PROJECTS, attributes)) return [];
  return whoCan(cluster.policy, attributes, pointInTime.now)
    .grants.filter(({ binding }) => target.isConnected && reachOf(binding, cluster.name) === 'projects')
    .flatMap((grant) => {
      const rule = cluster.roleByKey(grant.roleKey)?.find(attributes);
      return rule ? { grant, rule, isRestricted: false } : [];
    });
}

/** Reads scopes in turn until the page is full. `end` is set if it stopped before the last one. */
async function fillPage(
  query: WhoCanQuery,
  attributes: Attributes,
  scopes: string[],
  cursor: Cursor | undefined,
  limit: number,
) {
  const { log } = query.context.past;
  const deadline = Date.now() + PAGE_MS;
  const page = { rows: [] as Row[], tooLarge: [] as string[], end: undefined as Cursor | undefined };
  for (const [index, scope] of scopes.entries()) {
    const found = await rowsIn(query, scope, attributes).catch((error: unknown) => {
      if (!(error instanceof PastTooLargeError)) throw error;
    });
    const previous = scopes[index - 1];
    // The project may fit in a page of its own.
    if (!found && previous !== undefined) return { ...page, end: { scope: previous } };
    if (found?.isIncomplete ?? true) page.tooLarge.push(scope);
    page.rows = page.rows.concat(following(found?.rows ?? [], cursor));
    const isSpent = log.bytesLeft < SPARE.bytes || log.eventsLeft < SPARE.events || Date.now() > deadline;
    if (page.rows.length > limit || (isSpent && index < scopes.length - 1))
      return { ...page, end: { scope } };
  }
  return page;
}

function namesIn(rows: readonly Row[], type: 'user' | 'group'): string[] {
  const principals = rows.flatMap(({ grant, isRestricted }) =>
    isRestricted ? [] : ((grant.through ?? grant).principal ?? []),
  );
  return [...new Set(principals.filter((principal) => principal.type === type).map(({ name }) => name))];
}

export async function whoCanInAllProjects(
  context: QueryContext,
  spec: WhoCanReview['spec'],
): Promise<WhoCanReview['status']> {
  const attributes = attributesOf(spec);
  const cursor = decodeCursor(spec.continue);
  const reviewable = await reviewableProjects(context);
  const query = await whoCanQuery(context, spec);
  const { pointInTime, policy, target } = query;
  // The past has the earlier projects of each name.
  if (pointInTime.isPast) context.caller.requireReviewer(CLUSTER);

  const { scopes, lastProject } = await scopesOfPage(query, reviewable, cursor);
  if (target.applying(policy)) await target.load(scopes);

  const limit = spec.limit ?? GRANTS_PER_PAGE;
  const { rows, tooLarge, end } = await fillPage(query, attributes, scopes, cursor, limit);
  const described = await describeWhoCan(query, rows.slice(0, limit));
  const shown = rows.slice(0, described.length);
  const last = shown.at(-1);
  const next =
    last && shown.length < rows.length
      ? cursorAfter(last.grant)
      : (end ?? (lastProject ? { scope: lastProject } : undefined));
  const cluster = target.applying(policy);
  const isIncomplete = tooLarge.length > 0 || undefined;
  return {
    users: namesIn(shown, 'user')
      .filter((user) => !policy.isDisabled(user))
      .sort(),
    groups: [...new Set([...(cursor ? [] : [GROUPS.masters]), ...namesIn(shown, 'group')])].sort(),
    grants: described.filter((_, index) => !shown[index]?.isRestricted),
    onClusters: unlessEmpty(described.filter((_, index) => shown[index]?.isRestricted)),
    notes: unlessEmpty([
      ...(cluster ? caveatsOfLists(cluster) : target.notes),
      ...(reviewable === 'all' ? [] : [ONLY_OWN_PROJECTS]),
      ...(isIncomplete
        ? [
            `There are too many grants to list them all in: ${listed(
              tooLarge.map((scope) => scope || 'cluster bindings'),
              ', ',
            )}.`,
          ]
        : []),
    ]),
    truncated: isIncomplete,
    incomplete: isIncomplete,
    partial: reviewable !== 'all' || undefined,
    continue: next && encodeCursor(next),
  };
}
