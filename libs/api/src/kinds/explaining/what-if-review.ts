import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { LIMITS } from '../../limits.js';
import { checkManager } from '../../managed-fields/manager-name.js';
import { defineKind } from '../../schema/define-kind.js';
import {
  flag,
  list,
  oneOf,
  optionalList,
  optionalText,
  optionalTexts,
  reviewStatus,
  struct,
  text,
  textOr,
  time,
} from '../../schema/fields.js';
import { errorIf, required } from '../../validation/field-errors.js';
import { policyRule } from '../rbac/roles.js';
import {
  POLICY_REVIEW,
  checkCluster,
  cluster,
  notes,
  objectIdentity,
  subjectReference,
} from './shared-fields.js';

const manifestOutcome = objectIdentity.extend({
  outcome: oneOf(
    ['created', 'updated', 'deleted', 'unchanged', 'refused', 'ignored'],
    'What would happen to it. A kind that grants nothing is ignored.',
  ),
  message: optionalText('Why it would be refused or is ignored, or what else to know.'),
  warnings: optionalTexts('What is accepted but probably a mistake, such as a role that does not exist.'),
});
export type ManifestOutcome = z.output<typeof manifestOutcome>;

const timedRule = policyRule.extend({
  from: time('Set if the difference begins only later, as when an expiry is moved.'),
  until: time('Set if the difference lasts only until this time.'),
});
export type TimedRule = z.output<typeof timedRule>;

const changedRole = z.object({
  kind: oneOf(['Role', 'ClusterRole'], 'A Role belongs to the project.'),
  name: text('Its name.'),
  partly: flag('Set if its name does not tell what changes, as when its own rules change.'),
  from: time('Set if the subject has the role anyway until this time.'),
  until: time('Set if the difference lasts only until this time.'),
});
export type ChangedRole = z.output<typeof changedRole>;

const accessChange = z.object({
  subject: subjectReference,
  namespace: optionalText('The project. Absent where the change is cluster-wide.'),
  cluster: optionalText(
    'Set if the change is on this cluster. It then replaces, for that cluster, a change without this field.',
  ),
  managedNamespaces: flag('Set if the change is in each namespace that Postern manages in the cluster.'),
  gained: list(timedRule, 'What the subject could do only afterwards.'),
  lost: list(timedRule, 'What the subject could no longer do.'),
  gainedRoles: optionalList(
    changedRole,
    'With spec.nameRoles: where all gained rules come from. Absent for more than ten roles, or a hidden binding.',
  ),
  lostRoles: optionalList(changedRole, 'The same for the lost rules.'),
});
export type AccessChange = z.output<typeof accessChange>;

export const WhatIfReview = defineKind({
  ...POLICY_REVIEW,
  kind: 'WhatIfReview',
  description: 'Asks who would gain and lose which rights if the caller applied or deleted some manifests.',
  maxValues: LIMITS.values,
  fields: {
    spec: struct('The request.', {
      replace: optionalList(z.unknown(), 'Objects to write first, each by a plain create or update.'),
      apply: list(z.unknown(), 'Objects, or Lists of them, as for kubectl apply.'),
      serverSide: struct('Tries the objects in apply as kubectl apply --server-side would send them.', {
        fieldManager: textOr('kubectl', 'The manager that applies them.'),
        force: flag('Whether it takes over the fields that conflict.'),
      }).optional(),
      delete: list(z.unknown(), 'Objects to delete afterwards. Only their kinds and names are used.'),
      namespace: optionalText('The project of the objects that name none.'),
      cluster,
      nameRoles: flag('Also names the roles behind each change.'),
    }).prefault({}),
    status: reviewStatus({
      objects: list(manifestOutcome, 'One for each manifest, in order.'),
      changes: list(accessChange, 'By subject and project.'),
      notes,
      truncated: flag('Set if there are more changes than are listed.'),
    }),
  },
  validate: ({ spec }) => [
    ...checkManager('spec.serverSide.fieldManager', spec.serverSide?.fieldManager ?? ''),
    ...checkCluster(spec),
    ...errorIf(
      spec.apply.length + spec.delete.length === 0 && !spec.replace?.length,
      required('spec.apply', 'give something to apply or delete'),
    ),
  ],
});
export type WhatIfReview = ObjectOf<typeof WhatIfReview>;
