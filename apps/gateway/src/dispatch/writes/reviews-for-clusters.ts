import { AccessExplanation, ANNOTATIONS, type Kind, LocalResourceAccessReview } from '@postern/api';
import { ResourceAccessReview, WhatIfReview, WhoCanReview } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { JsonText } from '@postern/runtime';

const WITH_FIELD: readonly Kind[] = [AccessExplanation, WhoCanReview, WhatIfReview];
const BY_CONTEXT: readonly Kind[] = [ResourceAccessReview, LocalResourceAccessReview];

/** `spec.cluster`, and the annotation in a what-if's manifests. A large body is not parsed here. */
const SPELLINGS = ['"cluster":', ANNOTATIONS.clusters];

/** Whether a replica of version 0.1 might answer this review as if it named no cluster. */
export function mayAskAboutCluster(kind: Kind, { body, context }: ResourceCommand): boolean {
  if (BY_CONTEXT.includes(kind)) return context.cluster !== undefined;
  if (body === undefined || !WITH_FIELD.includes(kind)) return false;
  const text = body instanceof JsonText ? body.bytes : JSON.stringify(body);
  return SPELLINGS.some((spelling) => text.includes(spelling));
}
