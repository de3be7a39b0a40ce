import { applyDecorators, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { Cursor } from '@postern/event-store';
import type { DecoratorOf } from '@postern/runtime';
import type { Trigger } from './triggers.js';

export interface Progress {
  /** Whether the initial keys, and the keys of the events up to a position, have been reconciled. */
  hasDone(position?: number, isRelevant?: (key: string) => boolean): boolean;
}

/** Compares what exists with what should exist, and corrects it. It may run twice, or on two replicas at once. */
export interface Reconciler {
  /** Its checkpoint is stored under this name, so a released name must not change. */
  readonly name: string;
  readonly triggers?: readonly Trigger[];
  /** How many keys are reconciled at once, if the default does not suit. */
  readonly concurrency?: number;
  /** The keys to look at when the service starts. Without it, the triggers get every event since a checkpoint. */
  initialKeys?(): Iterable<string> | Promise<Iterable<string>>;
  /** In place of triggers and initial keys: finds the keys of the next events since the checkpoint, with a query. */
  keysAfter?(from: Cursor): Promise<{ keys: readonly string[]; cursor: Cursor }>;
  /** Is retried until it succeeds. It may return the time at which to look again. Long work heeds `stopping`. */
  reconcile(key: string, stopping: AbortSignal): Promise<{ againAt: number } | undefined> | Promise<void>;
  /** Is called once, before any other method. */
  observe?(progress: Progress): void;
  /** What `beforeReady` waits for, if that is not the initial keys. */
  isReady?(progress: Progress): boolean;
}

export const RECONCILER = Reflector.createDecorator<{ beforeReady?: boolean }>();
export const PERIODIC = Reflector.createDecorator<{ name: string; everyMs: number }>();

/** Declares a provider to be a reconciler. With `beforeReady`, the service is not ready before its first pass. */
export const Reconciler = (
  options: { beforeReady?: boolean } = {},
): ((target: new (...args: never[]) => Reconciler) => void) =>
  applyDecorators(Injectable(), RECONCILER(options));

/** Runs a provider's method at the start, and again `everyMs` after each run. It is retried if it fails. */
export const Periodic = (name: string, everyMs: number): DecoratorOf<() => Promise<void>> =>
  PERIODIC({ name, everyMs });
