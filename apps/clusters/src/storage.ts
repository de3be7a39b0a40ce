import { Cluster } from '@postern/api';
import type { Storage } from '@postern/event-store';
import { recordRestore, RESTORES_MIGRATION } from './restore/restores.js';

export const STORAGE: Storage = {
  inMemory: [Cluster],
  migrations: [RESTORES_MIGRATION],
  afterRestore: recordRestore,
};
