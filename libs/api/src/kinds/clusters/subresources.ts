import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { optionalText, reviewStatus, text, time } from '../../schema/fields.js';
import { Cluster } from './cluster.js';

const credentialExpiresAt = time("When Postern's credential expires, unless it is renewed.");

export const ClusterCheck = defineKind({
  ...POSTERN_API,
  ...REVIEW,
  kind: 'ClusterCheck',
  subresourceOf: { parent: Cluster, name: 'check' },
  owner: 'clusters',
  description: "Checks a cluster's health now, and updates its status.",
  fields: {
    status: reviewStatus({
      ready: z.boolean().describe('Whether Postern reaches the cluster, and its credential is accepted.'),
      reason: text('The cause, as one word.'),
      message: optionalText('The cause, for people.'),
      version: optionalText('Its version of Kubernetes.'),
      credentialExpiresAt,
    }),
  },
});
export type ClusterCheck = ObjectOf<typeof ClusterCheck>;

export const ClusterCredentialRotation = defineKind({
  ...POSTERN_API,
  ...REVIEW,
  kind: 'ClusterCredentialRotation',
  subresourceOf: { parent: Cluster, name: 'rotate' },
  owner: 'clusters',
  description: "Replaces Postern's credential for a cluster, and revokes the earlier ones.",
  fields: { status: reviewStatus({ credentialExpiresAt }) },
});
export type ClusterCredentialRotation = ObjectOf<typeof ClusterCredentialRotation>;
