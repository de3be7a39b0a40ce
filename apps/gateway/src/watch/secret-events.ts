import type { ApiObject } from '@postern/api';
import type { WatchEvent } from './watch-event.js';

/**
 * Puts the secret fields into one watch's events. Only an object's current ones are kept, so an event that a
 * later one has overtaken is left out: the watcher must not take it for an object without data.
 */
export class SecretEvents {
  /** The UIDs of the objects whose ADDED was left out. */
  private readonly unannounced = new Set<string | undefined>();

  constructor(private readonly current: (objects: ApiObject[]) => Promise<ApiObject[]>) {}

  async reveal(events: readonly WatchEvent[]): Promise<WatchEvent[]> {
    const wanted = events.flatMap(({ type, object }) => (type !== 'DELETED' && object.sealed ? object : []));
    const revealed = wanted.length > 0 ? await this.current(wanted) : [];
    const byVersion = new Map(revealed.map((object) => [object.metadata.resourceVersion, object]));
    return events.flatMap(({ type, object: { sealed, ...object } }): WatchEvent[] => {
      const { uid, resourceVersion } = object.metadata;
      const whole = sealed && type !== 'DELETED' ? byVersion.get(resourceVersion) : object;
      if (!whole) {
        if (type === 'ADDED') this.unannounced.add(uid);
        return [];
      }
      const isNews = this.unannounced.delete(uid) && type === 'MODIFIED';
      return [{ type: isNews ? 'ADDED' : type, object: whole }];
    });
  }
}
