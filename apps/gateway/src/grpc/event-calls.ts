import { Injectable } from '@nestjs/common';
import { badRequest, GROUPS, KINDS, Namespace, Project, type Kind, type UserInfo } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { LogReplay, type AppliedEvent } from '@postern/event-store';
import { canSeeProject } from '@postern/rbac';
import { Access } from '../access/access.js';
import { unauthorized } from '../authentication/credentials.js';
import { tooNew } from '../reading/past-view.js';
import { ProjectLifetimes } from '../reading/project-lifetimes.js';
import { attributesOf, targetFor } from '../requests/api-request.js';
import { ChangeFeed } from '../watch/change-feed.js';
import type { Subscription } from '../watch/subscription.js';
import type { Call } from './call.js';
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

/** postern.v1.EventService */
@Injectable()
export class EventCalls {
  constructor(
    private readonly access: Access,
    private readonly feed: ChangeFeed,
    private readonly replay: LogReplay,
    private readonly lifetimes: ProjectLifetimes,
  ) {}

  watchEvents(call: Call, asked: Asked) {
    if (!call.caller.user.groups.includes(GROUPS.authenticated)) throw unauthorized();
    const kinds = kindsOf(asked.types);
    const subscription = this.feed.subscribe(call.caller, { kinds });
    return { subscription, messages: this.follow(call, asked, kinds, subscription) };
  }

  private async *follow({ readmit }: Call, asked: Asked, kinds: string[], subscription: Subscription) {
    const { start } = subscription;
    const { afterPosition: after = start } = asked;
    if (after > start) throw tooNew(after, start);
    yield { position: after };
    for await (const page of this.replay.pages({ kinds, after, upTo: start })) {
      if (subscription.ended) break;
      yield* this.shown((await readmit()).user, asked, page);
    }
    let reportedAt = performance.now();
    for await (const { caller, changes, position } of subscription.rounds(readmit, (round) => round)) {
      yield* this.shown(caller.user, asked, changes);
      if (performance.now() < reportedAt + PROGRESS_INTERVAL_MS) continue;
      reportedAt = performance.now();
      yield { position };
    }
  }

  private async *shown(user: UserInfo, { types, project }: Asked, changes: readonly AppliedEvent[]) {
    for (const { event } of changes) {
      const isWanted =
        (types.length === 0 || types.includes(event.type)) && (!project || projectOf(event) === project);
      if (isWanted && (await this.maySee(user, event)))
        yield { position: event.data.position, event: eventMessageOf(event) };
    }
  }

  private async maySee(user: UserInfo, event: PosternEvent): Promise<boolean> {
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
    return mayHere && this.lifetimes.includes(project, event.data.position);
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

function eventMessageOf(event: PosternEvent) {
  const { id, type, time, data } = event;
  const { sealed, ...object } = data.object;
  return {
    id,
    type,
    time: timestampOf(time),
    actor: data.actor.name,
    impersonator: data.impersonator?.name,
    kind: object.kind,
    project: projectOf(event),
    name: object.metadata.name,
    objectJson: JSON.stringify(object),
  };
}
