import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf } from '../../schema/define-kind.js';
import { optionalText, texts } from '../../schema/fields.js';
import { parseServiceAccountUserName } from '../../user-info.js';
import { checkNames } from '../../validation/field-errors.js';
import { groupName, userName, type NameRule } from '../../validation/name-rules.js';
import { identityName, USER_API } from './identities.js';

export const User = defineKind({
  ...USER_API,
  kind: 'User',
  storage: { type: 'log', events: eventsOf('user') },
  description: 'A person. The name ~ stands for the caller.',
  nameRule: userName,
  fields: {
    fullName: optionalText("The person's name."),
    identities: texts('The identities with which the person logs in.'),
    groups: z
      .array(z.string())
      .nullable()
      .default(null)
      .describe('Filled only in the response for ~. Membership is kept in Groups.'),
  },
  complete: (user) => ({ ...user, groups: null }),
  validate: ({ identities }) => checkNames('identities', identities, identityName),
  columns: [
    { name: 'UID', cell: ({ metadata }) => metadata.uid ?? '' },
    { name: 'Full Name', cell: ({ fullName }) => fullName ?? '' },
    { name: 'Identities', cell: ({ identities }) => identities.join(', ') },
  ],
});
export type User = ObjectOf<typeof User>;

const memberName: NameRule = (name) =>
  parseServiceAccountUserName(name) ? 'a service account cannot be a member of a group' : userName(name);

export const Group = defineKind({
  ...USER_API,
  kind: 'Group',
  storage: { type: 'log', events: eventsOf('group') },
  description: 'A set of users to which roles can be granted.',
  nameRule: groupName,
  fields: { users: texts('The names of the members, who need not exist yet.') },
  validate: ({ users }) => checkNames('users', users, memberName),
  columns: [{ name: 'Users', cell: ({ users }) => users.join(', ') }],
});
export type Group = ObjectOf<typeof Group>;
