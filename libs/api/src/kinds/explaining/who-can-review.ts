import type { ObjectOf } from '../../kind.js';
import { defineKind } from '../../schema/define-kind.js';
import { flag, list, optionalList, reviewStatus, texts } from '../../schema/fields.js';
import { action, checkAction } from '../authorization/reviews.js';
import { POLICY_REVIEW, accessPath, at, checkCluster, cluster, notes } from './shared-fields.js';

export const WhoCanReview = defineKind({
  ...POLICY_REVIEW,
  kind: 'WhoCanReview',
  description: 'Asks who may do something, now or at another time, and through which bindings.',
  fields: {
    spec: action.extend({ at, cluster }).describe('The request.').prefault({}),
    status: reviewStatus({
      users: texts('Sorted, with service accounts under their user names.'),
      groups: texts('Sorted, and not expanded into their members.'),
      grants: list(accessPath, "A path for each subject and binding, the project's own first."),
      onClusters: optionalList(
        accessPath,
        'Without spec.cluster: the grants that allow this only on the clusters that they name.',
      ),
      notes,
      truncated: flag('Set if there are more grants than are listed.'),
      incomplete: flag('Set if there may also be more users and groups than are listed.'),
    }),
  },
  validate: ({ metadata, spec }) => [...checkAction(metadata, spec), ...checkCluster(spec)],
});
export type WhoCanReview = ObjectOf<typeof WhoCanReview>;
