import { Injectable } from '@nestjs/common';
import {
  ChangeHistory,
  KINDS,
  KINDS_IN_PROJECTS,
  Namespace,
  User,
  badRequest,
  storedKindOf,
} from '@postern/api';
import type { Kind, RecordedChange } from '@postern/api';
import type { PosternEvent, ResourceCommand } from '@postern/contracts';
import { CLUSTER, truncated } from '@postern/rbac';
import { OnPost } from '@postern/resources';
import { createdAt, ownNameSince } from '../queries/name-reuse.js';
import { type Revision, streamOf } from '../queries/past-events.js';
import { type QueryContext, QueryRunner } from '../queries/query-runner.js';
import { MAX_LIST_BYTES, jsonBytes, limitBytes } from '../queries/size-limits.js';
import { differencesOf } from './differences.js';
import { concernsUser, relatedToUser } from './related.js';
import { isSetUp } from './set-up.js';

type Spec = ChangeHistory['spec'];

const EVENT_BYTES_PER_PAGE = 8 * 1024 * 1024;
/** For a project, whose events may mostly be of kinds that the caller may not list. */
const EVENTS_PER_PAGE = 10_000;
const DIFFERENCE_BYTES = 32 * 1024;

/** The object whose history is requested. For a project, that is its namespace. */
function objectOf({ project = '', object }: Spec): { kind: Kind; namespace: string; name: string } {
  if (!object) return { kind: Namespace, namespace: CLUSTER, name: project };
  const { group, resource, namespace = CLUSTER, name } = object;
  const named = KINDS.find((kind) => kind.plural === resource && (!group || kind.group === group));
  const kind = named && storedKindOf(named);
  if (kind?.storage.type !== 'log')
    throw badRequest(`Postern keeps no history of ${JSON.stringify(truncated(resource))}`);
  if (kind.namespaced && !namespace) throw badRequest(`spec.object.namespace is required for ${resource}`);
  return { kind, namespace: kind.namespaced ? namespace : CLUSTER, name };
}

function recordOf(
  event: PosternEvent,
  earlier: PosternEvent | undefined,
  projectCreatedAt?: string,
): RecordedChange {
  const { time, type, data } = event;
  const { position, change, actor, impersonator, cause, object } = data;
  const { apiVersion, kind, metadata } = object;
  const before = { created: undefined, updated: earlier?.data.object, deleted: object }[change];
  const all = differencesOf(before, change === 'deleted' ? undefined : object);
  const differences = limitBytes(all, DIFFERENCE_BYTES);
  return {
    resourceVersion: String(position),
    time,
    type,
    change,
    actor: actor.name,
    impersonator: impersonator?.name,
    deletedOwner: cause?.subject,
    object: { apiVersion, kind, name: metadata.name, namespace: metadata.namespace },
    differences,
    system: isSetUp(event, projectCreatedAt) || undefined,
    truncated: differences.length < all.length || undefined,
  };
}

/** The position from which the caller may see an object's history. */
async function knownSince(
  context: QueryContext,
  { kind, namespace, name }: ReturnType<typeof objectOf>,
): Promise<number> {
  const { caller, position } = context;
  if (caller.mayReview(CLUSTER)) return 0;
  const project = streamOf(Namespace, kind === Namespace ? name : namespace);
  // A right to one name covers only the object that has the name today.
  const isByName = kind !== Namespace && !caller.mayList(kind, namespace);
  const start = await createdAt(context, project);
  const own = isByName ? await createdAt(context, streamOf(kind, name, namespace)) : 0;
  return Math.max(start ?? position + 1, own ?? position + 1, await ownNameSince(context));
}

/** One item for each revision. It is unset for an event that is not wanted. */
async function recordsOf(
  { past, pause }: QueryContext,
  revisions: readonly Revision[],
  { projectCreatedAt, isWanted }: { projectCreatedAt?: string; isWanted: (event: PosternEvent) => boolean },
): Promise<(RecordedChange | undefined)[]> {
  const sizes = new Map(revisions.map(({ position, bytes }) => [position, bytes]));
  for (const { previous, previousBytes } of revisions) if (previous) sizes.set(previous, previousBytes);
  const events = new Map<number | null, PosternEvent>();
  for await (const event of past.log.events([...sizes].map(([position, bytes]) => ({ position, bytes })))) {
    events.set(event.data.position, event);
  }
  const records: (RecordedChange | undefined)[] = [];
  for (const { position, previous } of revisions) {
    const event = events.get(position);
    records.push(
      event && isWanted(event) ? recordOf(event, events.get(previous), projectCreatedAt) : undefined,
    );
    await pause();
  }
  return records;
}

async function list(context: QueryContext, spec: Spec): Promise<ChangeHistory['status']> {
  const { caller, past, position } = context;
  const object = objectOf(spec);
  const { kind, namespace, name } = object;
  const project = kind === Namespace ? name : namespace;
  caller.requireReviewer(project);
  caller.requireReader(kind, name, project);
  const kinds = KINDS_IN_PROJECTS.filter((inside) => caller.mayList(inside, project)).map(
    (inside) => inside.kind,
  );

  const known = {
    from: await knownSince(context, object),
    to: Math.min(position, Number(spec.continue ?? position)),
  };
  const older = spec.project
    ? await past.beforeLatest(project, { ...known, limit: EVENTS_PER_PAGE })
    : undefined;
  const range = { ...known, ...(older && { from: older + 1 }), limit: spec.limit + 1 };
  const contents = spec.project ? { project, kinds } : undefined;
  const revisions = await past.revisions(streamOf(kind, name, namespace), range, contents);
  const related = spec.related && kind === User ? await relatedToUser(context, name) : undefined;
  for (const stream of related?.streams ?? []) revisions.push(...(await past.revisions(stream, range)));
  revisions.sort((a, b) => b.position - a.position);

  // A single revision must always fit, or the next page would be this one again.
  const sizeOf = ({ bytes, previousBytes }: Revision) =>
    Math.min(bytes + previousBytes, EVENT_BYTES_PER_PAGE);
  const page = limitBytes(revisions.slice(0, spec.limit), EVENT_BYTES_PER_PAGE, sizeOf);
  const creation = project
    ? await past.lastChange(streamOf(Namespace, project), position, ['created'])
    : undefined;
  const isWanted = (event: PosternEvent) => !related || concernsUser(event, name);
  const all = await recordsOf(context, page, { projectCreatedAt: creation?.time, isWanted });
  const records = limitBytes(all, MAX_LIST_BYTES, (record) => (record ? jsonBytes(record) : 0));
  return {
    changes: records.filter((record) => record !== undefined),
    continue: (revisions[records.length]?.position ?? older)?.toString(),
    notes: related?.notes.length ? related.notes : undefined,
  };
}

/** Lists the changes of an object or a project. */
@Injectable()
export class HistoryHandlers {
  constructor(private readonly queries: QueryRunner) {}

  @OnPost(ChangeHistory)
  async list(history: ChangeHistory, { context: { user } }: ResourceCommand) {
    const status = await this.queries.run(ChangeHistory, user, (context) => list(context, history.spec));
    return { ...history, status };
  }
}
