import { AccessExplanation, ANNOTATIONS, type Kind, LocalResourceAccessReview } from '@postern/api';
import { ResourceAccessReview, WhatIfReview, WhoCanReview } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { bodyMentions } from './body-mentions.js';

const WITH_FIELD: readonly Kind[] = [AccessExplanation, WhoCanReview, WhatIfReview];
const BY_CONTEXT: readonly Kind[] = [ResourceAccessReview, LocalResourceAccessReview];

/** `spec.cluster`, `spec.allProjects`, and the annotation in a what-if's manifests. */
const SPELLINGS = ['"cluster":', '"allProjects":', ANNOTATIONS.clusters];

/** Whether a replica of version 0.1 might answer this review as if it named no cluster, or no projects. */
export function mayAskAboutCluster(kind: Kind, { body, context }: ResourceCommand): boolean {
  if (BY_CONTEXT.includes(kind)) return context.cluster !== undefined;
  return WITH_FIELD.includes(kind) && bodyMentions(body, SPELLINGS);
}
