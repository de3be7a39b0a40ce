import { Injectable } from '@nestjs/common';
import { badRequest, GROUPS, KINDS, Namespace, Project, type Kind, type UserInfo } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { LogReplay } from '@postern/event-store';
import { canSeeProject } from '@postern/rbac';
import { timeSlices, type Share } from '@postern/runtime';
import { Access } from '../access/access.js';
import { unauthorized } from '../authentication/credentials.js';
import { Parts } from '../reading/parts.js';
import { tooNew } from '../reading/versions.js';
import { ProjectLifetimes } from '../reading/project-lifetimes.js';
import { ServedJson } from '../reading/served-json.js';
import { attributesOf, targetFor } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { ChangeFeed } from '../watch/change-feed.js';
import type { Stream } from '../watch/stream.js';
import type { Subscription } from '../watch/subscription.js';
import { timestampOf } from './messages.js';

const PROGRESS_INTERVAL_MS = 30_000;

const typesOf = ({ storage }: Kind): string[] => {
  if (storage.type !== 'log') return [];
  const { created, updated, deleted, others = [] } = storage.events;
  return [created, updated, deleted, ...others];
};
const KIND_BY_TYPE = new Map(KINDS.flatMap((kind) => typesOf(kind).map((type) => [type, kind] as const)));
const KIND_BY_NAME = new Map([...KIND_BY_TYPE.values()].map((kind) => [kind.kind, kind]));

interface Asked {
  afterPosition?: number;
  types: string[];
  project: string;
}

interface Reading {
  call: Call;
  kinds: string[];
  after: number;
  isWanted: (event: PosternEvent) => boolean;
}

/** postern.v1.EventService */
@Injectable()
export class EventCalls {
  constructor(
    private readonly access: Access,
    private readonly feed: ChangeFeed,
    private readonly replay: LogReplay,
    private readonly parts: Parts,
    private readonly json: ServedJson,
    private readonly lifetimes: ProjectLifetimes,
  ) {}

  watchEvents(call: Call, { afterPosition, types, project }: Asked): Stream<object> {
    if (!call.caller.user.groups.includes(GROUPS.authenticated)) throw unauthorized();
    const kinds = kindsOf(types);
    const wanted = new Set(types);
    const isWanted = (event: PosternEvent) =>
      (wanted.size === 0 || wanted.has(event.type)) && (!project || projectOf(event) === project);
    const subscription = this.feed.subscribe(call.share, { kinds });
    const after = afterPosition ?? subscription.start;
    return { subscription, messages: this.follow({ call, kinds, after, isWanted }, subscription) };
  }

  private async *follow(reading: Reading, subscription: Subscription): AsyncGenerator<object[]> {
    const { call, after } = reading;
    if (after > subscription.start) throw tooNew(after, subscription.start);
    yield [{ position: after }];
    yield* this.missed(reading, subscription);
    let reportedAt = performance.now();
    for await (const { caller, changes, position } of subscription.rounds(call.readmit, (round) => round)) {
      yield* this.shown(reading, caller.user, changes.splice(0));
      if (performance.now() < reportedAt + PROGRESS_INTERVAL_MS) continue;
      reportedAt = performance.now();
      yield [{ position }];
    }
  }

  private async *missed(reading: Reading, subscription: Subscription) {
    const { call, kinds, after } = reading;
    for await (const page of this.replay.pages({ kinds, after, upTo: subscription.start }, call.share)) {
      if (subscription.ended) break;
      yield* this.shown(
        reading,
        (await call.readmit()).user,
        page.map(({ event }) => event),
      );
    }
  }

  private async *shown({ call, isWanted }: Reading, user: UserInfo, changes: readonly PosternEvent[]) {
    const events: PosternEvent[] = [];
    for (const event of changes) {
      if (timeSlices.isOver()) await timeSlices.next(call.share);
      if (isWanted(event) && (await this.maySee(user, event, call.share))) events.push(event);
    }
    for await (const { from, objects } of this.parts.of(
      call,
      events.map(({ data }) => data.object),
    )) {
      yield events.slice(from, from + objects.length).map((event) => ({
        position: event.data.position,
        event: eventMessageOf(event, this.json.of(event.data.object)),
      }));
    }
  }

  private async maySee(user: UserInfo, event: PosternEvent, share: Share): Promise<boolean> {
    const kind = KIND_BY_NAME.get(event.data.object.kind);
    const project = projectOf(event);
    const mayWatch = (watched: Kind, namespace?: string) =>
      this.access.decide(user, attributesOf({ ...targetFor(watched, 'watch'), namespace })).allowed;
    if (!kind) return false;
    if (mayWatch(kind)) return true;
    if (!project) return false;
    const mayHere =
      kind === Namespace
        ? mayWatch(Project) && canSeeProject(this.access.policy(), user, project, Date.now())
        : mayWatch(kind, project);
    return mayHere && this.lifetimes.includes(project, event.data.position, share);
  }
}

function kindsOf(types: readonly string[]): string[] {
  const named = types.map((type) => {
    const kind = KIND_BY_TYPE.get(type);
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
