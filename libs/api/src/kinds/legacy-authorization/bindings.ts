import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { JsonObject } from '../../json.js';
import type { Kind } from '../../kind.js';
import type { ApiObject } from '../../object.js';
import { defineKind } from '../../schema/define-kind.js';
import { keepEmpty, objectReference, oneOf, optionalList, text, textsOrUnset } from '../../schema/fields.js';
import { serviceAccountUserName, subjectOfUser } from '../../user-info.js';
import { errorIf, invalidValue, required, tooMany } from '../../validation/field-errors.js';
import { RBAC_GROUP } from '../../well-known.js';
import { ClusterRoleBinding, RoleBinding, type Subject } from '../rbac/bindings.js';
import { legacyKindOf } from './conversion.js';

/** More names than this would not fit in an object once they are converted to subjects. */
const MAX_NAMES = 60_000;

const legacySubject = objectReference('A user, a group or a service account.').extend({
  kind: oneOf(['ServiceAccount', 'User', 'Group', 'SystemUser', 'SystemGroup'], 'What the name stands for.'),
  name: text('The subject, which need not exist.'),
});

const fields = {
  userNames: textsOrUnset(
    'The users and service accounts by user name. If this or groupNames is set, subjects is ignored.',
  ),
  groupNames: textsOrUnset('The groups by name.'),
  subjects: keepEmpty(optionalList(legacySubject, 'Who gets the role.')),
  roleRef: objectReference(
    'The role that is granted: a Role if it has a namespace, else a ClusterRole.',
  ).extend({
    name: text('The name of the role.'),
  }),
};
type LegacyBinding = ApiObject & z.output<z.ZodObject<typeof fields>>;

function legacyBindingKind(stored: Kind<RoleBinding>) {
  const converted = legacyKindOf<LegacyBinding, RoleBinding>(stored, {
    fromStored: (binding) => ({
      ...namesIn(binding),
      subjects: binding.subjects.map(({ apiGroup, ...subject }) => subject),
      roleRef: {
        name: binding.roleRef.name,
        ...(binding.roleRef.kind === 'Role' && { namespace: binding.metadata.namespace }),
      },
    }),
    toStored: (binding, previous) => ({
      subjects: subjectsOf(binding, previous),
      roleRef: {
        apiGroup: RBAC_GROUP,
        kind: binding.roleRef.namespace ? 'Role' : 'ClusterRole',
        name: binding.roleRef.name,
      },
    }),
  });
  return defineKind({
    ...converted,
    fields,
    normalizeApplied: withNamesAsSubjects,
    validate(binding, previous) {
      const { namespace } = binding.roleRef;
      if ((binding.userNames?.length ?? 0) + (binding.groupNames?.length ?? 0) > MAX_NAMES)
        return [tooMany('userNames', MAX_NAMES, 'items, together with groupNames')];
      return [
        ...errorIf(
          !!namespace && namespace !== binding.metadata.namespace,
          invalidValue('roleRef.namespace', namespace, "must be empty or the binding's own namespace"),
        ),
        ...errorIf(!!binding.userNames?.includes(''), required('userNames', 'a name may not be empty')),
        ...errorIf(!!binding.groupNames?.includes(''), required('groupNames', 'a name may not be empty')),
        ...converted.validate(binding, previous),
      ];
    },
  });
}

export const LegacyRoleBinding = legacyBindingKind(RoleBinding);

export const LegacyClusterRoleBinding = legacyBindingKind(ClusterRoleBinding);

function namesIn({ subjects, metadata }: RoleBinding) {
  const userNames = subjects
    .filter(({ kind }) => kind !== 'Group')
    .map(({ kind, name, namespace }) =>
      kind === 'User' ? name : serviceAccountUserName(namespace ?? metadata.namespace ?? '', name),
    );
  return { userNames, groupNames: subjects.filter(({ kind }) => kind === 'Group').map(({ name }) => name) };
}

/** The names win over `subjects`, unless an update left them as they were read: a removed subject must not come back. */
function subjectsOf({ userNames, groupNames, subjects }: LegacyBinding, previous?: RoleBinding): Subject[] {
  if (!userNames && !groupNames) return subjects?.map(toRbacSubject) ?? [];
  const names = { userNames: userNames ?? [], groupNames: groupNames ?? [] };
  if (subjects && previous && isDeepStrictEqual(names, namesIn(previous))) return subjects.map(toRbacSubject);
  return [
    ...names.userNames.map((name) => toRbacSubject(subjectOfUser(name))),
    ...names.groupNames.map((name) => toRbacSubject({ kind: 'Group', name })),
  ];
}

const appliedNames = z.object({
  userNames: z.array(z.string()).nullish(),
  groupNames: z.array(z.string()).nullish(),
});

/** The names are another form of `subjects`, and so have the same manager. */
function withNamesAsSubjects(configuration: JsonObject): JsonObject {
  const { userNames, groupNames, ...others } = configuration;
  const names = appliedNames.safeParse({ userNames, groupNames }).data;
  if (!names) return configuration;
  if (!names.userNames && !names.groupNames) return others;
  const groups = names.groupNames?.map((name) => ({ kind: 'Group', name })) ?? [];
  return { ...others, subjects: [...(names.userNames?.map(subjectOfUser) ?? []), ...groups] };
}

function toRbacSubject({ kind, name, namespace }: z.output<typeof legacySubject>): Subject {
  const place = namespace ? { namespace } : {};
  if (kind === 'ServiceAccount') return { kind, name, ...place };
  return { apiGroup: RBAC_GROUP, kind: kind.endsWith('User') ? 'User' : 'Group', name, ...place };
}
