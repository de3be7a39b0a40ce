import { message } from './message.js';

/** A gateway reports a grant's use at most once in this time. */
export const USE_RESOLUTION_MS = 600_000;

export interface GrantUse {
  /** Empty for a ClusterRoleBinding. */
  namespace: string;
  binding: string;
  /** Empty if the binding names a group that does not list the user, such as a virtual one. */
  user: string;
  /** In epoch milliseconds. */
  usedAt: number;
}

export const recordGrantUses = message<{ uses: GrantUse[] }, object>('policy', 'record-grant-uses');
