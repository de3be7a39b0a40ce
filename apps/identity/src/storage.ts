import { Group, Identity, OAuthConfig, Secret } from '@postern/api';
import { GROUPS_BY_MEMBER } from '@postern/decision-index';
import { column, indexed, ObjectTable, type Storage } from '@postern/event-store';

export const GROUP_TABLE = new ObjectTable(Group, {
  members: column.keys((group: Group) => GROUPS_BY_MEMBER.keys(group)),
});

export const IDENTITIES = new ObjectTable(Identity, {
  userName: indexed(column.key(({ user }: Identity) => user.name ?? '')),
});

export const STORAGE: Storage = {
  tables: [GROUP_TABLE, IDENTITIES],
  inMemory: [OAuthConfig],
  follows: [Secret],
};
