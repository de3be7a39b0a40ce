import type { ObjectOf } from '../../kind.js';
import { defineKind } from '../../schema/define-kind.js';
import { flag, list, optionalList, optionalText, reviewStatus, texts } from '../../schema/fields.js';
import { errorIf, forbiddenField } from '../../validation/field-errors.js';
import { action, checkAction } from '../authorization/reviews.js';
import { POLICY_REVIEW, accessPath, at, checkCluster, cluster, notes } from './shared-fields.js';
import { continueToken, grantsPerPage } from './shared-fields.js';

export const WhoCanReview = defineKind({
  ...POLICY_REVIEW,
  kind: 'WhoCanReview',
  description: 'Asks who may do something, now or at another time, and through which bindings.',
  fields: {
    spec: action
      .extend({
        at,
        cluster,
        allProjects: flag(
          'Also lists the grants of every project, in pages. The request must name no namespace.',
        ),
        limit: grantsPerPage,
        continue: continueToken,
      })
      .describe('The request.')
      .prefault({}),
    status: reviewStatus({
      users: texts('Sorted, with service accounts under their user names, and without disabled users.'),
      groups: texts('Sorted, and not expanded into their members.'),
      grants: list(accessPath, "A path for each subject and binding, the project's own first."),
      onClusters: optionalList(
        accessPath,
        'Without spec.cluster: the grants that allow this only on the clusters that they name.',
      ),
      notes,
      truncated: flag('Set if there are more grants than are listed.'),
      incomplete: flag('Set if there may also be more users and groups than are listed.'),
      partial: flag("With spec.allProjects: set if the caller may not see every project's grants."),
      continue: optionalText('With spec.allProjects: set if there are more pages.'),
    }),
  },
  validate: ({ metadata, spec }) => [
    ...checkAction(metadata, spec),
    ...checkCluster(spec),
    ...errorIf(
      !!spec.allProjects && !!(spec.resourceAttributes?.namespace ?? metadata.namespace),
      forbiddenField('spec.allProjects', 'cannot be combined with a namespace'),
    ),
    ...errorIf(
      !spec.allProjects && (spec.continue ?? spec.limit) !== undefined,
      forbiddenField('spec', 'continue and limit need allProjects'),
    ),
  ],
});
export type WhoCanReview = ObjectOf<typeof WhoCanReview>;
