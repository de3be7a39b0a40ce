import type { ObjectOf } from '../../kind.js';
import { defineKind, REVIEW } from '../../schema/define-kind.js';
import { count, struct, texts } from '../../schema/fields.js';

export const Resealing = defineKind({
  ...REVIEW,
  group: 'postern.io',
  kind: 'Resealing',
  plural: 'resealings',
  namespaced: false,
  owner: 'service-accounts',
  description:
    'Encrypts stored secrets again with the current sealing key, for a few seconds. A dry run only counts them.',
  fields: {
    status: struct('The answer.', {
      keyIDs: texts('The keys with which the services seal. More than one means that their files differ.'),
      resealed: count('How many values were sealed again.'),
      remaining: count('How many still need an earlier key. Ask again until there are none.'),
    }).optional(),
  },
});
export type Resealing = ObjectOf<typeof Resealing>;
