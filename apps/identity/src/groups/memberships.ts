import { Group } from '@postern/api';
import { indexOn, type ObjectReader } from '@postern/event-store';

const BY_MEMBER = indexOn(Group, ({ users }) => users);

export const groupsIn = (objects: ObjectReader) => (user: string) => objects.find(BY_MEMBER, user);
