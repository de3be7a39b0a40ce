import { Cluster } from '@postern/api';
import type { Storage } from '@postern/event-store';

export const STORAGE: Storage = { inMemory: [Cluster] };
