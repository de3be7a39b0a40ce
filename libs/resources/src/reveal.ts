import { redacted, type ApiObject, type Kind } from '@postern/api';
import type { ObjectName } from '@postern/contracts';
import type { EventStore } from '@postern/event-store';

/** With one more object of the greatest size, a reply still fits a NATS message. */
const REPLY_BYTES = 4 * 1024 * 1024;
const NAMES_PER_READ = 32;

/** As many of the named objects as one reply can hold, with their secret fields. */
export async function revealSome(store: EventStore, kind: Kind, names: readonly ObjectName[]) {
  const objects: (ApiObject | null)[] = [];
  let bytes = 0;
  while (objects.length < names.length) {
    for (const object of await store.reveal(
      kind,
      names.slice(objects.length, objects.length + NAMES_PER_READ),
    )) {
      objects.push(object ? redacted(kind, object) : null);
      bytes += Buffer.byteLength(JSON.stringify(object ?? null));
      if (bytes > REPLY_BYTES) return objects;
    }
  }
  return objects;
}
