import type { ApiObject, Kind } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';

/** Where roles, bindings and projects are written: a unit of work, or a dry run's overlay. */
export type WritableObjects = Pick<UnitOfWork, 'get' | 'list' | 'put'> & {
  delete(kind: Kind, object: ApiObject): void;
};
