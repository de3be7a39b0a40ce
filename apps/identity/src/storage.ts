import { Group, Identity, OAuthConfig, Secret } from '@postern/api';
import { column, indexed, ObjectTable, type Storage } from '@postern/event-store';

export const GROUP_TABLE = new ObjectTable(Group, { members: column.keys(({ users }: Group) => users) });

export const IDENTITIES = new ObjectTable(Identity, {
  userName: indexed(column.key(({ user }: Identity) => user.name ?? '')),
});

export const STORAGE: Storage = {
  tables: [GROUP_TABLE, IDENTITIES],
  held: [OAuthConfig],
  follows: [Secret],
};
