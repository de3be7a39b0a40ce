import type { ObjectOf } from '../../kind.js';
import { defineKind, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { count, flag, reviewStatus, texts } from '../../schema/fields.js';

export const Resealing = defineKind({
  ...REVIEW,
  ...POSTERN_API,
  kind: 'Resealing',
  owner: 'service-accounts',
  description:
    'Encrypts stored secrets again with the current sealing key, for a few seconds. A dry run only counts them.',
  fields: {
    status: reviewStatus({
      keyIDs: texts('The keys with which the services seal. More than one means that their files differ.'),
      resealed: count('How many values were sealed again.'),
      remaining: count('How many still need an earlier key. Repeat the request until there are none.'),
      includesClusters: flag(
        'Set unless a replica of version 0.1 answered, which skips the credentials of clusters.',
      ),
    }),
  },
});
export type Resealing = ObjectOf<typeof Resealing>;
