import { type AccessReport, Namespace, type ReportPage, RoleBinding } from '@postern/api';
import { CLUSTER } from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';
import { limitBytes, MAX_LIST_BYTES } from '../queries/size-limits.js';
import { PROJECTS } from '../storage.js';
import type { GrantUsage } from '../usage/grant-usage.js';
import { type ContinueToken, decodeToken, encodeToken } from './continue-token.js';
import { GrantWalk, type Step } from './grant-walk.js';
import { LastUses } from './last-uses.js';
import { ObjectsAt } from './objects-at.js';
import { notesOf } from './report-notes.js';
import { ReportReader } from './report-reader.js';
import { ReportRows } from './report-rows.js';
import { checkNamesAt, resumeAt, startAt } from './report-time.js';
import { isSystemGrant } from './system-grants.js';

type Spec = AccessReport['spec'];

// A page ends at these, well before the limits at which a query fails.
const MAX_STEPS = 5_000;
const MAX_READ_BYTES = 4 * 1024 * 1024;
const MAX_WALK_MS = 2_000;

interface PageStep extends Step {
  /** Whether its grant becomes a row, which `flaggedOnly` may still drop. */
  isListed: boolean;
}

/** The steps of a page, and the first of the next page if there is one. A page always has a step. */
async function takeSteps({ past: { log }, pause }: QueryContext, all: AsyncIterable<Step>, spec: Spec) {
  const [leastBytesLeft, deadline] = [log.bytesLeft - MAX_READ_BYTES, Date.now() + MAX_WALK_MS];
  const steps: PageStep[] = [];
  let listed = 0;
  for await (const step of all) {
    const isFull =
      listed === spec.limit ||
      steps.length === MAX_STEPS ||
      log.bytesLeft < leastBytesLeft ||
      Date.now() > deadline;
    if (isFull && steps.length > 0) return { steps, next: step };
    const isListed = !!step.grant && (spec.system === true || !isSystemGrant(step.grant));
    steps.push({ ...step, isListed });
    if (isListed) listed++;
    await pause();
  }
  return { steps, next: undefined };
}

async function progressOf(
  { snapshot }: QueryContext,
  before: ContinueToken['progress'],
  steps: readonly (Step | undefined)[],
): Promise<ContinueToken['progress']> {
  const total = before?.total ?? (await snapshot.total(PROJECTS.where({}))).count;
  const scopes = new Set(
    steps.flatMap((step) => (step?.grant ? [step.grant.link.binding.metadata.namespace] : [])),
  );
  // The page before has counted the first one.
  return { projects: Math.min(total, (before?.projects ?? 0) + Math.max(0, scopes.size - 1)), total };
}

export async function reportPage(context: QueryContext, usage: GrantUsage, spec: Spec): Promise<ReportPage> {
  const { caller, past } = context;
  const { project, unusedForSeconds } = spec;
  caller.requireReviewer(project ?? CLUSTER);
  // The rows name every project, also where they hide the binding.
  if (project === undefined && !caller.mayList(RoleBinding, CLUSTER))
    caller.requireLister(Namespace, CLUSTER);
  const token = spec.continue === undefined ? undefined : decodeToken(spec.continue);
  const time = await (token ? resumeAt(context, token) : startAt(context, spec.at));
  await checkNamesAt(context, time.position, project);

  const periodStart = unusedForSeconds && time.now - unusedForSeconds * 1000;
  const uses = spec.at === undefined ? await LastUses.open(usage, past, periodStart) : undefined;
  const reader = new ReportReader(caller);
  const objects = new ObjectsAt(past, time.position);
  const walk = new GrantWalk(context, reader, objects, time.now, uses?.period?.objects);
  const taken = await takeSteps(context, walk.steps(project, token?.cursor), spec);

  const listed = taken.steps.filter(({ isListed }) => isListed);
  const all = await new ReportRows(context, reader, objects, uses).of(
    listed.flatMap(({ grant }) => grant ?? []),
  );
  const rows = all.slice(0, Math.max(1, limitBytes(all, MAX_LIST_BYTES).length));
  const firstDropped = listed[rows.length];
  const steps = firstDropped ? taken.steps.slice(0, taken.steps.indexOf(firstDropped)) : taken.steps;
  const next = firstDropped ?? taken.next;

  const progress = project ? undefined : await progressOf(context, token?.progress, [...steps, next]);
  return {
    at: new Date(time.now).toISOString(),
    resourceVersion: String(time.position),
    rows: spec.flaggedOnly ? rows.filter(({ flags }) => flags.length > 0) : rows,
    systemRowsOmitted: steps.filter(({ grant, isListed }) => grant && !isListed).length,
    usageSince: uses && new Date(uses.recordedSince).toISOString(),
    progress,
    notes: notesOf(rows, uses, unusedForSeconds !== undefined),
    continue: next && encodeToken({ ...time, progress, cursor: next.cursor }),
  };
}
