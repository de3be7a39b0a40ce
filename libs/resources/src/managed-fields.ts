import { isDeepStrictEqual } from 'node:util';
import { timestamp, type ApiObject, type Kind, type Ownership } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';

/**
 * Records who manages the fields of an object that the unit of work has saved, and returns it with its secret fields.
 * `former` is its stored form before the write. If nothing else has changed, neither do the managers' times.
 */
export function recordManagers(
  uow: UnitOfWork,
  kind: Kind,
  { name, namespace }: ApiObject['metadata'],
  ownership: Ownership,
  former: ApiObject | undefined,
): ApiObject {
  const [stored, saved] = [uow.get(kind, name, namespace), uow.reveal(kind, name, namespace)];
  if (!stored || !saved) throw new Error(`the save hook of ${kind.kind} stored nothing`);
  const put = (time?: string) => {
    const managedFields = ownership.settle(saved, time);
    return uow.put(kind, { ...stored, metadata: { ...stored.metadata, managedFields } });
  };
  const isUnchanged =
    former &&
    isDeepStrictEqual(withoutManagers(stored), withoutManagers(former)) &&
    isDeepStrictEqual(put(), former);
  const { managedFields } = (isUnchanged ? former : put(timestamp(uow.now))).metadata;
  return { ...saved, metadata: { ...saved.metadata, managedFields } };
}

const withoutManagers = (object: ApiObject) => ({
  ...object,
  metadata: { ...object.metadata, managedFields: undefined },
});
