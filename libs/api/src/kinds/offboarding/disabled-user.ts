import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf, POSTERN_API } from '../../schema/define-kind.js';
import { optionalText } from '../../schema/fields.js';
import { AGE } from '../../tables/age.js';
import { parseServiceAccountUserName } from '../../user-info.js';
import { checkName, errorIf, forbiddenField } from '../../validation/field-errors.js';
import { type NameRule, pathSegment, reasonText } from '../../validation/name-rules.js';
import { USERS } from '../../well-known.js';

/** The name of someone who can be disabled. For any other, it says how to stop them. */
export const personName: NameRule = (name) => {
  const account = parseServiceAccountUserName(name);
  if (account)
    return `a service account cannot be disabled; to revoke its tokens, run: kubectl delete serviceaccount ${account.name} -n ${account.namespace}`;
  if (name === USERS.bootstrap)
    return 'kubeadmin cannot be disabled; to remove it, run: kubectl delete secret kubeadmin -n kube-system';
  if (name.startsWith('system:'))
    return 'a system user cannot be disabled; revoke its certificate with "postern cert revoke"';
  return name === '~' ? 'may not equal "~"' : pathSegment(name);
};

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
  nameRule: personName,
  fields: { reason: optionalText('Why, for people.') },
  validate: ({ metadata, reason }) => [
    ...checkName('reason', reason, reasonText),
    ...errorIf(
      !!metadata.ownerReferences?.length,
      forbiddenField('metadata.ownerReferences', 'deleting the owner would enable the user'),
    ),
  ],
  columns: [{ name: 'Reason', cell: ({ reason }) => reason ?? '' }, AGE],
});
export type DisabledUser = ObjectOf<typeof DisabledUser>;
