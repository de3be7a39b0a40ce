import { Group } from '@postern/api';
import { indexOn, type ObjectReader } from '@postern/event-store';

const GROUPS_BY_MEMBER = indexOn(Group, ({ users }) => users);

/** The stored groups that list a user. */
export function groupsOf(view: ObjectReader, userName: string): string[] {
  return view.find(GROUPS_BY_MEMBER, userName).map(({ metadata }) => metadata.name);
}
