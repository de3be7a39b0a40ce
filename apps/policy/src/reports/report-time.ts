import { AccessReport, badRequest, forbidden, Namespace, notFound, Project, StatusError } from '@postern/api';
import { CLUSTER } from '@postern/rbac';
import { createdAt, ownNameSince } from '../queries/name-reuse.js';
import { streamOf } from '../queries/past-events.js';
import type { QueryContext } from '../queries/query-runner.js';
import type { ContinueToken } from './continue-token.js';

/** The state that all pages of a report describe. `now` decides which bindings have expired. */
type ReportTime = Pick<ContinueToken, 'position' | 'eventId' | 'now'>;

async function eventIdAt({ past }: QueryContext, position: number): Promise<string | undefined> {
  const text = 'select id from log.events where position = $1';
  return (await past.log.query<{ id: string }>(text, [position]))[0]?.id;
}

export async function startAt(context: QueryContext, at: string | undefined): Promise<ReportTime> {
  const now = at === undefined ? context.now : Date.parse(at);
  const position =
    now >= context.now ? context.position : Math.min(context.position, await context.past.positionAt(now));
  const eventId = await eventIdAt(context, position);
  if (eventId === undefined)
    throw badRequest('that time (spec.at) is before the first event that Postern has recorded');
  return { position, eventId, now };
}

export async function resumeAt(context: QueryContext, token: ContinueToken): Promise<ReportTime> {
  const { position, eventId, now } = token;
  if (position > context.position || (await eventIdAt(context, position)) !== eventId)
    throw new StatusError('Expired', 'the log has been replaced since this report began; start it again');
  return { position, eventId, now };
}

/** Rejects a position at which the project did not exist, or its name or the caller's was someone else's. */
export async function checkNamesAt(context: QueryContext, position: number, project: string | undefined) {
  const { caller, past } = context;
  const tooEarly = (noun: string, name: string) =>
    forbidden(AccessReport, '', `spec.at is before the ${noun} ${JSON.stringify(name)} was created`);
  if (position < (await ownNameSince(context))) throw tooEarly('user', caller.user.name);
  if (project === undefined) return;
  if (!caller.mayReview(CLUSTER)) {
    const start = await createdAt(context, streamOf(Namespace, project));
    if (start !== undefined && position < start) throw tooEarly('project', project);
  }
  const [last] = await past.lastOf(Namespace, CLUSTER, [project], position);
  if (last && last.change !== 'deleted') return;
  if (position === context.position) throw notFound(Project, project);
  throw new StatusError('NotFound', `there was no project ${JSON.stringify(project)} at that time`);
}
