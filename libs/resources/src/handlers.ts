import { Reflector } from '@nestjs/core';
import type { ApiObject, Kind } from '@postern/api';
import type { RequestContext, ResourceCommand, ResourceReply } from '@postern/contracts';
import type { DecoratorOf } from '@postern/runtime';
import type { UnitOfWork } from '@postern/event-store';

/** A create or an update through the API. Both objects have their secret fields. */
export interface Write<T> {
  context: RequestContext;
  object: T;
  previous?: T;
  /** Adds a `Warning` header to the response. */
  warn: (text: string) => void;
}

export interface Removal<T> {
  context: RequestContext;
  /** In stored form. */
  object: T;
}

/** What one request has deleted, or would have in a dry run. */
export interface Removals {
  context: RequestContext;
  names: string[];
}

/** A kind's own rules. `save` and `remove` run inside a decider, so again after a conflict, and reject by throwing. */
export interface Hooks<T extends ApiObject> {
  save?: (write: Write<T>, uow: UnitOfWork) => undefined;
  afterSave?: (saved: T, request: Pick<Write<T>, 'context' | 'warn'>) => Promise<void>;
  remove?: (removal: Removal<T>, uow: UnitOfWork) => undefined;
  afterRemove?: (removals: Removals) => Promise<string[]>;
}

type VerbHandler = (command: ResourceCommand) => Promise<ResourceReply> | ResourceReply;
type PostHandler<T> = (object: T, command: ResourceCommand) => Promise<object> | object;
export type Handlers = Hooks<ApiObject> & { post?: PostHandler<ApiObject> } & Partial<
    Record<ResourceCommand['verb'], VerbHandler>
  >;

export const HANDLER = Reflector.createDecorator<{ kind: Kind; handles: keyof Handlers }[]>();

/** Adds to the method's declarations, so that one decorator never hides another. */
const declare =
  (kinds: Kind[], handles: keyof Handlers): DecoratorOf<object | undefined> =>
  (target, key, descriptor) => {
    const others = Reflect.getMetadata(HANDLER.KEY, descriptor.value ?? {}) as [] | undefined;
    HANDLER([...(others ?? []), ...kinds.map((kind) => ({ kind, handles }))])(target, key, descriptor);
  };

/** Runs on each create, update and patch, and must call `uow.put`. A kind with neither this nor `@OnRemove` is read-only. */
export const OnSave = <T extends ApiObject>(...kinds: Kind<T>[]): DecoratorOf<Hooks<T>['save']> =>
  declare(kinds, 'save');

/** Runs after a save has been appended. The response waits for it. */
export const AfterSave = <T extends ApiObject>(...kinds: Kind<T>[]): DecoratorOf<Hooks<T>['afterSave']> =>
  declare(kinds, 'afterSave');

/** Runs on each deletion, in place of `uow.delete`. */
export const OnRemove = <T extends ApiObject>(...kinds: Kind<T>[]): DecoratorOf<Hooks<T>['remove']> =>
  declare(kinds, 'remove');

/** Runs after a delete or a deletecollection, and returns warnings for the response. It must not throw. */
export const AfterRemove = (...kinds: Kind[]): DecoratorOf<Hooks<ApiObject>['afterRemove']> =>
  declare(kinds, 'afterRemove');

/** Serves a kind that is posted but not stored, such as a review. The method returns the response's body. */
export const OnPost = <T extends ApiObject>(...kinds: Kind<T>[]): DecoratorOf<PostHandler<T>> =>
  declare(kinds, 'post');

/** Serves one verb of a kind entirely, in place of the standard handling and its hooks. */
export const OnVerb = (kind: Kind, verb: ResourceCommand['verb']): DecoratorOf<VerbHandler> =>
  declare([kind], verb);
