import type { Cluster } from '@postern/api';
import type { EventStore } from '@postern/event-store';
import type { BoundRoles } from './bound-roles.js';
import type { Target } from './changes.js';
import type { ForeignBindings } from './foreign-bindings.js';
import type { RoleCopies } from './role-copies.js';

/** What the reconciliations of one cluster share. */
export interface SyncContext extends Target {
  cluster: Cluster;
  store: EventStore;
  roles: BoundRoles;
  copies: RoleCopies;
  foreign: ForeignBindings;
}
