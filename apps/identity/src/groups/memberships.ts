import type { Change } from '@postern/event-store';
import { GROUP_TABLE } from '../storage.js';

/** The names of the groups that list a user. */
export const groupsIn = (change: Change) => (user: string) =>
  change.find(GROUP_TABLE.where({ members: user })).map(({ name }) => name);
