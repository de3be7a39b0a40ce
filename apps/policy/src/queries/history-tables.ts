// The tables that queries about the past need, beyond the log's own columns.
import { ClusterRoleBinding, Group, KINDS } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { column, historyTable } from '@postern/event-store';
import { holdersGroup, principalsOf, type Principal } from '@postern/rbac';

export const mentionOf = ({ type, name }: Principal) =>
  type === 'holders' ? `group:${holdersGroup(name)}` : `${type}:${name}`;
export const mentionOfRole = (name: string) => `role:${name}`;

/** A row for each event. */
export const HEADERS = historyTable<PosternEvent>({
  name: 'event_headers',
  kindNames: KINDS.filter(({ storage }) => storage.type === 'log').map(({ kind }) => kind),
  primaryKey: ['position'],
  columns: {
    position: column.number(({ data }) => data.position),
    type: column.key(({ type }) => type),
    change: column.key(({ data }) => data.change),
    actor: column.json(({ data }) => data.actor.name),
  },
  entriesOf: (event) => [event],
});

function mentionsIn(object: Group | ClusterRoleBinding): string[] {
  if ('users' in object) return object.users.map((name) => mentionOf({ type: 'user', name }));
  return [
    mentionOfRole(object.roleRef.name),
    ...principalsOf(object).map(({ principal }) => mentionOf(principal)),
  ];
}

/** Whom and what each Group and ClusterRoleBinding has ever named. */
export const MENTIONS = historyTable<{ mention: string; kind: string; name: string }>({
  name: 'mentions',
  kindNames: [Group.kind, ClusterRoleBinding.kind],
  primaryKey: ['mention', 'kind', 'name'],
  columns: {
    mention: column.key(({ mention }) => mention),
    kind: column.name(({ kind }) => kind),
    name: column.name(({ name }) => name),
  },
  entriesOf: ({ data: { object } }) =>
    mentionsIn(object as Group | ClusterRoleBinding).map((mention) => ({
      mention,
      kind: object.kind,
      name: object.metadata.name,
    })),
});
