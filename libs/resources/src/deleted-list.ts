import { apiVersionOf, servedAs, storedKindOf, type ApiObject, type Kind } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import type { EventStore, Reference } from '@postern/event-store';
import { revealSome } from './reveal.js';

/**
 * The reply to a deletecollection, which must be made before the deletion erases secret fields. It has as many of the
 * objects as fit a message, and none for a caller who may not list them.
 */
export async function deletedList(
  store: EventStore,
  kind: Kind,
  { rows, position, remaining }: { rows: readonly Reference[]; position: number; remaining: number },
  mayList: boolean,
): Promise<ResourceReply> {
  const shown = (object: ApiObject) => servedAs(kind, object);
  const objects = mayList ? await revealSome(store, storedKindOf(kind), rows, shown) : [];
  const body = {
    apiVersion: apiVersionOf(kind),
    kind: `${kind.kind}List`,
    metadata: { resourceVersion: String(position), remainingItemCount: remaining || undefined },
    items: objects.filter((object) => object !== null),
  };
  if (objects.length === rows.length) return { code: 200, body };
  const why = mayList ? 'the others do not fit' : 'you may not list them';
  const warning = `the deletion covers ${rows.length} ${kind.plural}, and the response shows ${objects.length}: ${why}`;
  return { code: 200, body, warnings: [warning] };
}
