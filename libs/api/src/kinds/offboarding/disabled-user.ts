import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf, POSTERN_API } from '../../schema/define-kind.js';
import { optionalText } from '../../schema/fields.js';
import { AGE } from '../../tables/age.js';
import { pathSegment } from '../../validation/name-rules.js';

/** It is not a field of the User, because it must outlive the User, and a certificate's holder may have none. */
export const DisabledUser = defineKind({
  ...POSTERN_API,
  kind: 'DisabledUser',
  namespaced: false,
  owner: 'policy',
  verbs: ['create', 'delete', 'get', 'list', 'watch'],
  storage: { type: 'log', events: eventsOf('disabled-user') },
  description:
    'Stops every token, session, certificate and login of the user of this name. Deleting it enables the user.',
  nameRule: pathSegment,
  fields: { reason: optionalText('Why, for people.') },
  columns: [{ name: 'Reason', cell: ({ reason }) => reason ?? '' }, AGE],
});
export type DisabledUser = ObjectOf<typeof DisabledUser>;
