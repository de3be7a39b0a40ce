import { Cluster, ClusterRole } from '@postern/api';
import type { Storage } from '@postern/event-store';
import { recordRestore, RESTORES_MIGRATION } from './restore/restores.js';
import { SYNC_TABLES } from './sync/tables.js';

export const STORAGE: Storage = {
  tables: SYNC_TABLES,
  inMemory: [Cluster, ClusterRole],
  migrations: [RESTORES_MIGRATION],
  afterRestore: recordRestore,
};
