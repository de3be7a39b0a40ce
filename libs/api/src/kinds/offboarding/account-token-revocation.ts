import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf, POSTERN_API } from '../../schema/define-kind.js';
import { text } from '../../schema/fields.js';
import { pathSegment } from '../../validation/name-rules.js';

export const AccountTokenRevocation = defineKind({
  ...POSTERN_API,
  kind: 'AccountTokenRevocation',
  namespaced: false,
  owner: 'policy',
  verbs: ['get', 'list', 'watch'],
  storage: { type: 'log', events: eventsOf('account-token-revocation') },
  description:
    'Permanently revokes the service account tokens that the user of this name had requested by then. Offboarding writes it.',
  nameRule: pathSegment,
  fields: { revokedAt: text('When it was written, in RFC 3339 format with milliseconds.') },
  columns: [{ name: 'Revoked', cell: ({ revokedAt }) => revokedAt }],
});
export type AccountTokenRevocation = ObjectOf<typeof AccountTokenRevocation>;
