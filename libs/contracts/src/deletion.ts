import type { Owner, UserInfo } from '@postern/api';
import type { PropagationPolicy } from './events.js';
import { message, type Traced } from './message.js';

/** What a delete or a deletecollection asks for, beside its dry run and preconditions. */
export interface DeleteOptions {
  propagationPolicy?: PropagationPolicy;
  /** Of a collection, only so many of the first objects are deleted. */
  limit?: number;
  /** Of a collection, only the objects that it had at this position are deleted. */
  position?: number;
}

/** Waits briefly until the owner has dealt with its dependents of what this request has deleted, up to `position`. */
export const awaitDependents = (owner: Owner) =>
  message<Traced, { done: boolean }>(owner, 'await-dependents');

/** Whether someone who set an owner reference could still delete its dependent. The reply has their current groups. */
export const mayStillDelete = message<
  Traced & { user: UserInfo; kind: string; namespace?: string; name: string },
  { allowed: boolean; user: UserInfo }
>('policy', 'may-still-delete');
