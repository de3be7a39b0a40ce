import type { UnitOfWork } from '@postern/event-store';
import { GROUP_TABLE } from '../storage.js';

/** The names of the groups that list a user. */
export const groupsIn = (uow: UnitOfWork) => (user: string) =>
  uow.find(GROUP_TABLE.where({ members: user })).map(({ name }) => name);
