import type { ApiObject } from '@postern/api';
import type { WatchEvent } from './watch-event.js';

/**
 * Puts the secret fields into one watch's events. Only an object's current ones are kept, so an event that a
 * later one has superseded is left out: the watcher must not mistake it for an object without data.
 */
export class SecretEvents {
  /** The UIDs of the objects whose ADDED was left out. */
  private readonly unannounced = new Set<string | undefined>();

  /** `current` is the event's object as its owner has it now, or the event's own where none was fetched. */
  with({ type, object }: WatchEvent, current: ApiObject | null): WatchEvent | undefined {
    const { uid, resourceVersion } = object.metadata;
    if (!current || current.metadata.resourceVersion !== resourceVersion) {
      if (type === 'ADDED') this.unannounced.add(uid);
      return undefined;
    }
    const isFirstEvent = this.unannounced.delete(uid) && type === 'MODIFIED';
    return { type: isFirstEvent ? 'ADDED' : type, object: current };
  }
}
