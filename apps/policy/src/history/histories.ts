import { Injectable } from '@nestjs/common';
import {
  ChangeHistory,
  KINDS,
  KINDS_IN_PROJECTS,
  type Kind,
  Namespace,
  type RecordedChange,
} from '@postern/api';
import { badRequest, storedKindOf } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { CLUSTER, clipped } from '@postern/rbac';
import { Resources } from '@postern/resources';
import { ANSWER_BYTES, fitting } from '../questions/fitting.js';
import { createdAt, ownNameSince } from '../questions/name-reuse.js';
import { type QuestionContext, Questions } from '../questions/questions.js';
import { differencesOf } from './differences.js';
import { type Step, streamOf } from '../questions/past-events.js';

type Spec = ChangeHistory['spec'];

const EVENT_BYTES_PER_ANSWER = 8 * 1024 * 1024;
/** Of a project, whose events may mostly be of kinds that the asker may not list. */
const EVENTS_PER_ANSWER = 10_000;
const DIFFERENCE_BYTES = 32 * 1024;

/** The object whose history is asked for. That of a project begins with its namespace. */
function objectOf({ project = '', object }: Spec): { kind: Kind; namespace: string; name: string } {
  if (!object) return { kind: Namespace, namespace: CLUSTER, name: project };
  const { group, resource, namespace = CLUSTER, name } = object;
  const named = KINDS.find((kind) => kind.plural === resource && (!group || kind.group === group));
  const kind = named && storedKindOf(named);
  if (kind?.storage.type !== 'log')
    throw badRequest(`Postern keeps no history of ${JSON.stringify(clipped(resource))}`);
  if (kind.namespaced && !namespace) throw badRequest(`spec.object.namespace is required for ${resource}`);
  return { kind, namespace: kind.namespaced ? namespace : CLUSTER, name };
}

function recordOf({ time, type, data }: PosternEvent, earlier: PosternEvent | undefined): RecordedChange {
  const { position, change, actor, impersonator, object } = data;
  const { apiVersion, kind, metadata } = object;
  const before = { created: undefined, updated: earlier?.data.object, deleted: object }[change];
  const all = differencesOf(before, change === 'deleted' ? undefined : object);
  const differences = fitting(all, DIFFERENCE_BYTES);
  return {
    resourceVersion: String(position),
    time,
    type,
    change,
    actor: actor.name,
    impersonator: impersonator?.name,
    object: { apiVersion, kind, name: metadata.name, namespace: metadata.namespace },
    differences,
    truncated: differences.length < all.length || undefined,
  };
}

/** The position from which the asker may know an object's past. */
async function knownSince(
  context: QuestionContext,
  { kind, namespace, name }: ReturnType<typeof objectOf>,
): Promise<number> {
  const { asker, position } = context;
  if (asker.mayReview(CLUSTER)) return 0;
  const project = streamOf(Namespace, kind === Namespace ? name : namespace);
  // A right to one name is a right to the object that has it today.
  const isByName = kind !== Namespace && !asker.mayList(kind, namespace);
  const start = await createdAt(context, project);
  const own = isByName ? await createdAt(context, streamOf(kind, name, namespace)) : 0;
  return Math.max(start ?? position + 1, own ?? position + 1, await ownNameSince(context));
}

async function recordsOf(
  { past, pause }: QuestionContext,
  steps: readonly Step[],
): Promise<RecordedChange[]> {
  const sizes = new Map(steps.map(({ position, bytes }) => [position, bytes]));
  for (const { previous, previousBytes } of steps) if (previous) sizes.set(previous, previousBytes);
  const events = new Map<number | null, PosternEvent>();
  for await (const event of past.log.events([...sizes].map(([position, bytes]) => ({ position, bytes })))) {
    events.set(event.data.position, event);
  }
  const records: RecordedChange[] = [];
  for (const { position, previous } of steps) {
    const event = events.get(position);
    if (event) records.push(recordOf(event, events.get(previous)));
    await pause();
  }
  return records;
}

async function list(context: QuestionContext, spec: Spec): Promise<ChangeHistory['status']> {
  const { asker, past, position } = context;
  const object = objectOf(spec);
  const { kind, namespace, name } = object;
  const project = kind === Namespace ? name : namespace;
  asker.requireReviewer(project);
  asker.requireReader(kind, name, project);
  const kinds = KINDS_IN_PROJECTS.filter((inside) => asker.mayList(inside, project)).map(
    (inside) => inside.kind,
  );

  const known = {
    from: await knownSince(context, object),
    to: Math.min(position, Number(spec.continue ?? position)),
  };
  const older = spec.project
    ? await past.beforeLatest(project, { ...known, limit: EVENTS_PER_ANSWER })
    : undefined;
  const range = { ...known, ...(older && { from: older + 1 }), limit: spec.limit + 1 };
  const contents = spec.project ? { project, kinds } : undefined;
  const steps = await past.steps(streamOf(kind, name, namespace), range, contents);

  // Every step fits by itself, or the next page would be this one again.
  const sizeOf = ({ bytes, previousBytes }: Step) => Math.min(bytes + previousBytes, EVENT_BYTES_PER_ANSWER);
  const page = fitting(steps.slice(0, spec.limit), EVENT_BYTES_PER_ANSWER, sizeOf);
  const changes = fitting(await recordsOf(context, page), ANSWER_BYTES);
  return { changes, continue: (steps[changes.length]?.position ?? older)?.toString() };
}

/** Lists the changes of an object or a project. */
@Injectable()
export class Histories {
  constructor(questions: Questions, resources: Resources) {
    resources.answer(ChangeHistory, async (history, { context: { user } }) => ({
      ...history,
      status: await questions.answer(ChangeHistory, user, (context) => list(context, history.spec)),
    }));
  }
}
