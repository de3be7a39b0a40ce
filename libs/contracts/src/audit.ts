import type { AuditEntry } from '@postern/api';
import { message } from './message.js';

/** What an audit entry says, apart from when and how often. */
export interface AuditDetails extends Omit<AuditEntry, 'id' | 'time' | 'count' | 'lastTime'> {
  /** Set if it may be about a part of a cluster that is not the project's. The project's admins do not see it. */
  beyondProject?: boolean;
}

/** An audit entry on its way to the database. It is sent again whenever its count has grown. */
export interface AuditRecord {
  /** It begins with the time. */
  id: string;
  /** The position of the log at that time. It tells a project from an earlier one of the same name. */
  position: number;
  count: number;
  lastTime: number;
  details: AuditDetails;
  /** Why a search may miss what it counts: that was lost, or its user or project was left out. */
  gap?: 'lost' | 'summary';
}

/** Storing a record twice does no harm. */
export const storeAuditRecords = message<{ records: AuditRecord[] }, object>('policy', 'store-audit-records');

/** How many entries all services have lost in the last day. */
export const countLostAuditEntries = message<object, { lost: number }>('policy', 'count-lost-audit-entries');
