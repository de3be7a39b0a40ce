import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind, REVIEW } from '../../schema/define-kind.js';
import {
  list,
  nullAsEmpty,
  optionalText,
  reviewStatus,
  struct,
  text,
  textOr,
  time,
} from '../../schema/fields.js';
import { ServiceAccount } from '../core/service-account.js';

export const TokenRequest = defineKind({
  ...REVIEW,
  group: 'authentication.k8s.io',
  kind: 'TokenRequest',
  subresourceOf: { parent: ServiceAccount, name: 'token' },
  namespaced: true,
  owner: 'service-accounts',
  description: 'Asks for an expiring token of a service account.',
  fields: {
    spec: struct('The token that is wanted.', {
      audiences: list(
        nullAsEmpty(z.string()),
        "Who the token is meant for. It defaults to the API's own audience.",
      ),
      expirationSeconds: z
        .int()
        .min(600, 'may not specify a duration less than 10 minutes')
        .max(2 ** 32, 'may not specify a duration larger than 2^32 seconds')
        .default(3600)
        .describe('Its lifetime, which the server may shorten.'),
      boundObjectRef: struct('An object whose deletion revokes the token.', {
        apiVersion: optionalText('The API version of the object.'),
        kind: textOr('', 'The kind of the object.'),
        name: text('The name of the object.'),
        uid: optionalText('The UID that the object must have.'),
      }).optional(),
    }).prefault({}),
    status: reviewStatus({
      token: optionalText('The bearer token.'),
      expirationTimestamp: time('When it expires.'),
    }),
  },
});
export type TokenRequest = ObjectOf<typeof TokenRequest>;
