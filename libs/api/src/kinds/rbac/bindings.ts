import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { clusterNames } from '../../clusters.js';
import type { Column, ObjectOf } from '../../kind.js';
import type { ApiObject } from '../../object.js';
import { defineKind, eventsOf } from '../../schema/define-kind.js';
import { list, oneOf, optionalText, struct, text, textOr } from '../../schema/fields.js';
import type { FieldError } from '../../status.js';
import { AGE } from '../../tables/age.js';
import {
  checkEach,
  checkName,
  errorIf,
  invalidValue,
  notSupported,
  required,
} from '../../validation/field-errors.js';
import {
  dnsSubdomain,
  type NameRule,
  pathSegment,
  printableName,
  reasonText,
} from '../../validation/name-rules.js';
import { ANNOTATIONS, RBAC_GROUP } from '../../well-known.js';
import { RBAC } from './roles.js';

const subject = z
  .object({
    kind: oneOf(['ServiceAccount', 'User', 'Group'], 'What the name stands for.'),
    apiGroup: optionalText(`${RBAC_GROUP} for users and groups, and empty for service accounts.`),
    name: text('The subject, which need not exist.'),
    namespace: optionalText("A service account's project. In a RoleBinding it defaults to the binding's."),
  })
  .overwrite((given) => (given.kind === 'ServiceAccount' ? given : { apiGroup: RBAC_GROUP, ...given }));
export type Subject = z.output<typeof subject>;

const roleRef = struct('The role that is granted. It cannot change.', {
  apiGroup: textOr(RBAC_GROUP, `Always ${RBAC_GROUP}.`),
  kind: oneOf(['Role', 'ClusterRole'], 'A Role is looked up in the project of the binding.'),
  name: text('The name of the role.'),
});
export type RoleRef = z.output<typeof roleRef>;

const fields = { subjects: list(subject, 'Who gets the role.'), roleRef };
type Binding = ApiObject & { subjects: Subject[]; roleRef: RoleRef };

const subjectColumn = (name: string, kind: Subject['kind']): Column<Binding> => ({
  name,
  wide: true,
  cell: ({ subjects, metadata }) =>
    subjects
      .filter((candidate) => candidate.kind === kind)
      .map((entry) =>
        kind === 'ServiceAccount'
          ? `${entry.namespace ?? metadata.namespace ?? ''}/${entry.name}`
          : entry.name,
      )
      .join(', '),
});

const columns: Column<Binding>[] = [
  { name: 'Role', cell: (binding) => `${binding.roleRef.kind}/${binding.roleRef.name}` },
  AGE,
  subjectColumn('Users', 'User'),
  subjectColumn('Groups', 'Group'),
  subjectColumn('ServiceAccounts', 'ServiceAccount'),
];

export const RoleBinding = defineKind({
  ...RBAC,
  kind: 'RoleBinding',
  namespaced: true,
  storage: { type: 'log', events: eventsOf('role-binding', 'expired') },
  description: 'Grants a role to users, groups and service accounts in one project.',
  fields,
  validate: (binding, previous) => checkBinding(binding, previous, true),
  columns,
  atomicFields: ['roleRef'],
});
export type RoleBinding = ObjectOf<typeof RoleBinding>;

export const ClusterRoleBinding = defineKind({
  ...RBAC,
  kind: 'ClusterRoleBinding',
  namespaced: false,
  storage: { type: 'log', events: eventsOf('cluster-role-binding', 'expired') },
  description: 'Grants a cluster role to users, groups and service accounts everywhere.',
  fields,
  validate: (binding, previous) => checkBinding(binding, previous, false),
  columns,
  atomicFields: ['roleRef'],
});
export type ClusterRoleBinding = ObjectOf<typeof ClusterRoleBinding>;

function checkBinding(binding: Binding, previous: Binding | undefined, namespaced: boolean): FieldError[] {
  const { apiGroup, kind, name } = binding.roleRef;
  return [
    ...errorIf(apiGroup !== RBAC_GROUP, notSupported('roleRef.apiGroup', apiGroup, [RBAC_GROUP])),
    ...errorIf(kind === 'Role' && !namespaced, notSupported('roleRef.kind', kind, ['ClusterRole'])),
    ...checkName('roleRef.name', name, pathSegment),
    ...errorIf(
      !!previous && !isDeepStrictEqual(previous.roleRef, binding.roleRef),
      invalidValue('roleRef', binding.roleRef, 'cannot change roleRef'),
    ),
    ...checkEach('subjects', binding.subjects, (field, entry) => checkSubject(field, entry, namespaced)),
    ...checkName(
      `metadata.annotations[${ANNOTATIONS.expiresAt}]`,
      binding.metadata.annotations?.[ANNOTATIONS.expiresAt],
      rfc3339,
    ),
    ...checkIfChanged(ANNOTATIONS.clusters, clusterNames, binding, previous),
    ...checkIfChanged(ANNOTATIONS.reason, reasonText, binding, previous),
  ];
}

/** A malformed value that is already stored may stay, so that a subject can still be removed. */
function checkIfChanged(key: string, rule: NameRule, binding: Binding, previous?: Binding): FieldError[] {
  const [text, before] = [binding, previous].map((each) => each?.metadata.annotations?.[key]);
  return text === before ? [] : checkName(`metadata.annotations[${key}]`, text, rule);
}

function checkSubject(
  field: string,
  { kind, apiGroup = '', name, namespace }: Subject,
  namespaced: boolean,
): FieldError[] {
  const isAccount = kind === 'ServiceAccount';
  const expectedGroup = isAccount ? '' : RBAC_GROUP;
  return [
    ...(apiGroup === expectedGroup ? [] : [notSupported(`${field}.apiGroup`, apiGroup, [expectedGroup])]),
    ...checkName(`${field}.name`, name, isAccount ? dnsSubdomain : printableName),
    ...checkName(`${field}.namespace`, namespace, printableName),
    ...errorIf(isAccount && !namespaced && !namespace, required(`${field}.namespace`)),
  ];
}

const instant = z.iso.datetime({ offset: true });

function rfc3339(value: string): string | undefined {
  return instant.safeParse(value).success
    ? undefined
    : 'must be an RFC 3339 time, such as 2030-01-31T17:00:00Z';
}
