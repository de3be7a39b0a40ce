import { redacted, type ApiObject, type Kind } from '@postern/api';
import type { ObjectName } from '@postern/contracts';
import type { EventStore } from '@postern/event-store';

/** With one more object of the greatest size, a reply still fits a NATS message. */
const REPLY_BYTES = 4 * 1024 * 1024;
const NAMES_PER_READ = 32;

/** As many of the named objects as one reply can hold, with their secret fields. */
export async function revealSome(
  store: EventStore,
  kind: Kind,
  names: readonly ObjectName[],
  shown = (object: ApiObject) => object,
) {
  const objects: (ApiObject | null)[] = [];
  let bytes = 0;
  while (objects.length < names.length) {
    for (const object of await store.reveal(
      kind,
      names.slice(objects.length, objects.length + NAMES_PER_READ),
    )) {
      const entry = object ? shown(redacted(kind, object)) : null;
      objects.push(entry);
      bytes += Buffer.byteLength(JSON.stringify(entry));
      if (bytes > REPLY_BYTES) return objects;
    }
  }
  return objects;
}
