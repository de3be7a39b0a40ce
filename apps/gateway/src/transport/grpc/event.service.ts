import { Injectable } from '@nestjs/common';
import { badRequest, GROUPS, Namespace, Project, type Kind, type UserInfo } from '@postern/api';
import { EVENT_TYPES, type PosternEvent, toEventForm } from '@postern/contracts';
import { LogReplay } from '@postern/event-store';
import { timeSlices, type Share } from '@postern/flow-control';
import { canSeeProject } from '@postern/rbac';
import { unauthorized } from '../../authentication/credentials.js';
import { Chunker } from '../../dispatch/reads/chunker.js';
import { ObjectSerializer } from '../../dispatch/reads/object-serializer.js';
import { ProjectLifetimes } from '../../dispatch/reads/project-lifetimes.js';
import { tooNew } from '../../dispatch/reads/version-errors.js';
import { ChangeFeed } from '../../dispatch/watches/change-feed.js';
import type { Stream, Subscription } from '../../dispatch/watches/subscription.js';
import { attributesOf, targetFor } from '../../request/api-request.js';
import type { Call } from '../../request/call.js';
import { PolicyEvaluator } from '../../storage/policy-evaluator.js';
import { GrpcMethod } from './grpc-method.js';
import { timestampOf } from './messages.js';

const PROGRESS_INTERVAL_MS = 30_000;

const KIND_BY_NAME = new Map([...EVENT_TYPES.values()].map((kind) => [kind.kind, kind]));

interface WatchEventsRequest {
  afterPosition?: number;
  types: string[];
  project: string;
}

interface EventStream {
  call: Call;
  kinds: string[];
  after: number;
  isWanted: (event: PosternEvent) => boolean;
}

@Injectable()
export class EventService {
  constructor(
    private readonly evaluator: PolicyEvaluator,
    private readonly feed: ChangeFeed,
    private readonly replay: LogReplay,
    private readonly chunker: Chunker,
    private readonly serializer: ObjectSerializer,
    private readonly lifetimes: ProjectLifetimes,
  ) {}

  @GrpcMethod({ name: 'EventService/WatchEvents', type: 'stream' })
  watchEvents(call: Call, { afterPosition, types, project }: WatchEventsRequest): Stream<object> {
    if (!call.caller.user.groups.includes(GROUPS.authenticated)) throw unauthorized();
    const kinds = kindsOf(types);
    const wanted = new Set(types);
    const isWanted = (event: PosternEvent) =>
      (wanted.size === 0 || wanted.has(event.type)) && (!project || projectOf(event) === project);
    const subscription = this.feed.subscribe(call.share, { kinds });
    const after = afterPosition ?? subscription.start;
    return { subscription, messages: this.follow({ call, kinds, after, isWanted }, subscription) };
  }

  private async *follow(stream: EventStream, subscription: Subscription): AsyncGenerator<object[]> {
    const { call, after } = stream;
    if (after > subscription.start) throw tooNew(after, subscription.start);
    yield [{ position: after }];
    yield* this.missed(stream, subscription);
    let reportedAt = performance.now();
    for await (const { caller, changes, position } of subscription.rounds(
      call.revalidate,
      (round) => round,
    )) {
      yield* this.visibleEvents(stream, caller.user, changes.splice(0));
      if (performance.now() < reportedAt + PROGRESS_INTERVAL_MS) continue;
      reportedAt = performance.now();
      yield [{ position }];
    }
  }

  private async *missed(stream: EventStream, subscription: Subscription) {
    const { call, kinds, after } = stream;
    for await (const page of this.replay.pages({ kinds, after, upTo: subscription.start }, call.share)) {
      if (subscription.ended) break;
      const { user } = await call.revalidate();
      const events = page.map(({ event }) => event);
      yield* this.visibleEvents(stream, user, events);
    }
  }

  private async *visibleEvents(
    { call, isWanted }: EventStream,
    user: UserInfo,
    changes: readonly PosternEvent[],
  ) {
    const events: PosternEvent[] = [];
    for (const event of changes) {
      if (timeSlices.isOver()) await timeSlices.next(call.share);
      if (isWanted(event) && (await this.maySee(user, event, call.share))) events.push(event);
    }
    const stored = events.map(({ data }) => data.object);
    for await (const { from, objects } of this.chunker.split(call, stored)) {
      yield events.slice(from, from + objects.length).map((event) => ({
        position: event.data.position,
        event: eventMessageOf(event, this.serializer.serialize(toEventForm(event.data.object))),
      }));
    }
  }

  private async maySee(user: UserInfo, event: PosternEvent, share: Share): Promise<boolean> {
    const kind = KIND_BY_NAME.get(event.data.object.kind);
    const project = projectOf(event);
    const mayWatch = (watched: Kind, namespace?: string) =>
      this.evaluator.decide(user, attributesOf({ ...targetFor(watched, 'watch'), namespace })).allowed;
    if (!kind) return false;
    if (mayWatch(kind)) return true;
    if (!project) return false;
    const mayHere =
      kind === Namespace
        ? mayWatch(Project) && canSeeProject(this.evaluator.policy(), user, project, Date.now())
        : mayWatch(kind, project);
    return mayHere && this.lifetimes.existedAt(project, event.data.position, share);
  }
}

function kindsOf(types: readonly string[]): string[] {
  const named = types.map((type) => {
    const kind = EVENT_TYPES.get(type);
    if (!kind) throw badRequest(`there is no event type ${JSON.stringify(type)}`);
    return kind.kind;
  });
  return [...new Set(types.length > 0 ? named : KIND_BY_NAME.keys())];
}

function projectOf({ data }: PosternEvent): string | undefined {
  const { kind, metadata } = data.object;
  return kind === Namespace.kind ? metadata.name : metadata.namespace;
}

function eventMessageOf(event: PosternEvent, objectJson: string) {
  const { id, type, time, data } = event;
  const { object } = data;
  return {
    id,
    type,
    time: timestampOf(time),
    actor: data.actor.name,
    impersonator: data.impersonator?.name,
    kind: object.kind,
    project: projectOf(event),
    name: object.metadata.name,
    objectJson,
  };
}
