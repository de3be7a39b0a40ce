import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { list, optionalText, reviewStatus, text } from '../../schema/fields.js';

export const SelfSubjectClustersReview = defineKind({
  ...POSTERN_API,
  ...REVIEW,
  kind: 'SelfSubjectClustersReview',
  owner: 'gateway',
  description: 'Lists the connected clusters on which the caller has a grant.',
  fields: {
    status: reviewStatus({
      clusters: list(
        z.object({ name: text('The name of the Cluster.'), url: text('Where Postern serves it.') }),
        'In the order of their names.',
      ),
      certificateAuthority: optionalText(
        "The authority of Postern's certificate, as PEM, if Postern made that certificate and has no proxy.",
      ),
    }),
  },
});
export type SelfSubjectClustersReview = ObjectOf<typeof SelfSubjectClustersReview>;
