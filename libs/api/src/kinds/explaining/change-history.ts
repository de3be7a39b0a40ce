import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind } from '../../schema/define-kind.js';
import {
  anything,
  flag,
  list,
  oneOf,
  optionalText,
  reviewStatus,
  struct,
  text,
  textOr,
} from '../../schema/fields.js';
import { errorIf, forbiddenField, required } from '../../validation/field-errors.js';
import { POLICY_REVIEW, notes, objectIdentity } from './shared-fields.js';

const difference = z.object({
  path: text('The field, such as subjects or metadata.labels[team]. A list has an entry for each element.'),
  before: anything('The old value. Absent if something was added.'),
  after: anything('The new value. Absent if something was removed.'),
});
export type Difference = z.output<typeof difference>;

const recordedChange = z.object({
  resourceVersion: text('The position of the event in the log.'),
  time: text('When it happened, in RFC 3339.'),
  type: text('The type of the event, such as role-binding.expired.'),
  change: oneOf(['created', 'updated', 'deleted'], 'What it did to the object.'),
  actor: text('Who did it.'),
  impersonator: optionalText('Who acted as the actor.'),
  deletedOwner: optionalText('Set if the actor deleted an owner of the object: <kind>/<namespace>/<name>.'),
  object: objectIdentity.describe('The object.'),
  differences: list(difference, 'What changed. Secret values never appear.'),
  system: flag(
    "Set for a project's standard bindings, and for what Postern does to accounts and their secrets.",
  ),
  truncated: flag('Set if some differences were too large to list.'),
});
export type RecordedChange = z.output<typeof recordedChange>;

export const ChangeHistory = defineKind({
  ...POLICY_REVIEW,
  kind: 'ChangeHistory',
  description: 'Asks how an object or a project has changed, and who changed it.',
  fields: {
    spec: struct('What to list the changes of: a project or an object.', {
      project: optionalText('A project, with all in it that the caller may read.'),
      object: struct('One object, which may have been deleted.', {
        group: textOr('', 'The API group. Empty is the core group.'),
        resource: text('The plural name, such as rolebindings.'),
        namespace: optionalText('Its project.'),
        name: text('Its name.'),
      }).optional(),
      related: flag("For a user: also when they were disabled or enabled, and a provider's denials."),
      limit: z.int().min(1).max(500).default(100).describe('The most changes in one answer.'),
      continue: z
        .string()
        .regex(/^\d{1,15}$/, "must be an earlier answer's status.continue")
        .optional()
        .describe("An earlier answer's status.continue."),
    }).prefault({}),
    status: reviewStatus({
      changes: list(recordedChange, 'The newest first.'),
      continue: optionalText('Set if there are older changes.'),
      notes,
    }),
  },
  validate: ({ spec: { project, object } }) => [
    ...errorIf(!project && !object, required('spec.project', 'one of project and object must be specified')),
    ...errorIf(!!project && !!object, forbiddenField('spec.object', 'cannot be combined with project')),
  ],
});
export type ChangeHistory = ObjectOf<typeof ChangeHistory>;
