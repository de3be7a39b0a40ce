import type { ApiObject, Kind } from '@postern/api';
import type { Change } from '@postern/event-store';

/** Where roles, bindings and projects are written: a decision's change, or a what-if's draft. */
export type Edits = Pick<Change, 'get' | 'list' | 'put'> & { delete(kind: Kind, object: ApiObject): void };
