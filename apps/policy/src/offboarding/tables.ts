import { IssuedCertificate, OAuthAccessToken, OAuthClient, RoleBinding, Subscriber } from '@postern/api';
import type { ApiObject } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { column, historyTable, indexed, ObjectTable } from '@postern/event-store';
import { accountProjectOf, type Principal, principalsOf } from '@postern/rbac';
import { isProtected } from '../defaults/standard-bindings.js';
import { mentionOf } from '../queries/history-tables.js';

export const CERTIFICATES = new ObjectTable(IssuedCertificate, {
  user: indexed(column.key(({ user }: IssuedCertificate) => user)),
});

export const mentionOfUser = (name: string) => mentionOf({ type: 'user', name });

/** Any project's admin could otherwise add 30,000 rows with one write, while every question waits for the projection. */
const MAX_MENTIONS = 20;
/** Stands for all the people and groups of a binding that has more. */
export const MANY_PEOPLE = '*';

/** It leaves out the subjects of the standard bindings, which every project has. */
function peopleIn(object: ApiObject): string[] {
  if (object.kind === IssuedCertificate.kind) return [mentionOfUser((object as IssuedCertificate).user)];
  const binding = object as RoleBinding;
  const isStandard = ({ type }: Principal) => type === 'holders' && isProtected(binding);
  const mentions = principalsOf(binding).flatMap(({ principal }) =>
    accountProjectOf(principal) || isStandard(principal) ? [] : mentionOf(principal),
  );
  return mentions.length > MAX_MENTIONS ? [MANY_PEOPLE] : mentions;
}

/** Which people and groups each RoleBinding and certificate has ever named. */
export const PEOPLE_MENTIONS = historyTable<{ mention: string; object: ApiObject }>({
  name: 'people_mentions',
  kindNames: [RoleBinding.kind, IssuedCertificate.kind],
  primaryKey: ['mention', 'kind', 'namespace', 'name'],
  columns: {
    mention: column.key(({ mention }) => mention),
    kind: column.name(({ object }) => object.kind),
    namespace: column.name(({ object }) => object.metadata.namespace ?? ''),
    name: column.name(({ object }) => object.metadata.name),
  },
  entriesOf: ({ data: { object } }) => peopleIn(object).map((mention) => ({ mention, object })),
});

/** The kinds whose secret is known to whoever wrote the object. */
export const CREDENTIAL_KINDS = [IssuedCertificate, OAuthAccessToken, OAuthClient, Subscriber];

function makersIn({ data: { change, object, actor, impersonator } }: PosternEvent): string[] {
  if (change !== 'created' && !(change === 'updated' && object.kind === OAuthClient.kind)) return [];
  const { user, userName } = object as { user?: string; userName?: string };
  return [actor.name, ...(impersonator ? [impersonator.name] : [])].filter(
    (name) => name !== (user ?? userName) && !name.startsWith('system:'),
  );
}

/** The credentials that each person has made for someone or something else. */
export const MADE_CREDENTIALS = historyTable<{ maker: string; object: ApiObject }>({
  name: 'made_credentials',
  kindNames: CREDENTIAL_KINDS.map(({ kind }) => kind),
  primaryKey: ['maker', 'kind', 'name', 'uid'],
  columns: {
    maker: column.key(({ maker }) => maker),
    kind: column.name(({ object }) => object.kind),
    name: column.name(({ object }) => object.metadata.name),
    uid: column.name(({ object }) => object.metadata.uid ?? ''),
  },
  entriesOf: (event) => makersIn(event).map((maker) => ({ maker, object: event.data.object })),
});

export const OFFBOARDING_TABLES = [CERTIFICATES, PEOPLE_MENTIONS, MADE_CREDENTIALS];
