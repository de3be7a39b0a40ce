import type { ObjectOf } from '../../kind.js';
import { defineKind, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { count, flag, list, oneOf, optionalText } from '../../schema/fields.js';
import { reviewStatus, struct, text, texts } from '../../schema/fields.js';
import { checkName, errorIf, forbiddenField, required } from '../../validation/field-errors.js';
import { groupName, printableName, type NameRule } from '../../validation/name-rules.js';
import { CONFIG_NAMESPACE } from './references.js';

const toSecret = (verb: string) => (name?: string) => ({
  verb,
  group: '',
  resource: 'secrets',
  namespace: CONFIG_NAMESPACE,
  name,
});

export const PasswordFile = defineKind({
  ...POSTERN_API,
  kind: 'PasswordFile',
  owner: 'identity',
  verbs: ['get'],
  storage: { type: 'computed' },
  description: `The users in an htpasswd file, without their hashes. It has the name of the file's Secret in ${CONFIG_NAMESPACE}.`,
  alsoNeeds: toSecret('get'),
  fields: {
    users: list(
      struct('Someone who can log in.', {
        name: text('The name with which they log in.'),
        scheme: text('The algorithm of their hash, and its cost: bcrypt-10, apr1 or sha1, for example.'),
        line: count('The number of their line.'),
      }),
      'Sorted by name.',
    ),
    problems: texts('The lines that have no effect.'),
  },
});
export type PasswordFile = ObjectOf<typeof PasswordFile>;

/** What the file's reader would drop or change cannot be in a name. */
const loginName: NameRule = (name) => {
  if (name.startsWith('#')) return 'may not start with "#"';
  if (name !== name.trim()) return 'may not start or end with a space';
  return /[\p{Cf}\uFFFD]/u.test(name)
    ? 'may not contain invisible or undecodable characters'
    : groupName(name);
};

export const PasswordFileChange = defineKind({
  ...POSTERN_API,
  ...REVIEW,
  kind: 'PasswordFileChange',
  subresourceOf: { parent: PasswordFile, name: 'change' },
  owner: 'identity',
  description: 'Adds a user to an htpasswd file, sets their password or removes them. The other lines stay.',
  // Whoever sets a password can log in as that person.
  alsoNeeds: toSecret('update'),
  fields: {
    spec: struct('The change.', {
      action: oneOf(
        ['Add', 'SetPassword', 'Remove'],
        'Add needs a new name, and the others one in the file.',
      ),
      username: text('The name with which the person logs in.'),
      password: optionalText(
        'For Add and SetPassword. Only its bcrypt hash is stored, and the response omits it.',
      ),
      keepSessions: flag(
        "Do not revoke the person's sessions and tokens, as SetPassword and Remove otherwise do.",
      ),
    }),
    status: reviewStatus({
      users: texts('The Users that this name has logged in as. Their roles go with the password.'),
      loggedOut: flag('Whether their sessions and tokens were revoked.'),
    }),
  },
  validate: ({ spec: { action, username, password } }) => [
    // A name that someone wrote into the file by hand can still be changed and removed.
    ...checkName('spec.username', username, action === 'Add' ? loginName : printableName),
    ...(action === 'Remove'
      ? errorIf(password !== undefined, forbiddenField('spec.password', 'Remove takes no password'))
      : errorIf(password === undefined, required('spec.password'))),
  ],
});
export type PasswordFileChange = ObjectOf<typeof PasswordFileChange>;
