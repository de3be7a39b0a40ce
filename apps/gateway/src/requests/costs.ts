import { Injectable } from '@nestjs/common';
import { CertificateRevocation, findKind, OAuthAccessToken, oauthTokenName } from '@postern/api';
import { ProjectRequest, Role, RoleBinding, storedKindOf, UserOAuthAccessToken } from '@postern/api';
import { WhatIfReview, type ApiObject, type Kind } from '@postern/api';
import { sizeOf, View } from '@postern/event-store';
import { PolicySizes } from '../shares/policy-sizes.js';
import type { Cost } from '../shares/queues.js';
import type { ApiRequest } from './api-request.js';

/** A request weighs 1, and 1 more for each of these. */
const BYTES_PER_WEIGHT = 64 * 1024;
const POLICY_ENTRIES_PER_WEIGHT = 4_000;
/** Stands for the size of secret fields that were stored without one. */
const UNRECORDED_BYTES = 4 * BYTES_PER_WEIGHT;
const QUESTION_WEIGHT = 3;
const WHOLE_SHARE = Infinity;

const weightOfBytes = (bytes: number) => Math.floor(bytes / BYTES_PER_WEIGHT);

/** Estimates a request before it is authorized. What it gives nothing for is never queued. */
@Injectable()
export class Costs {
  private readonly policySizes: () => PolicySizes;

  constructor(private readonly view: View) {
    this.policySizes = view.derive<Role | RoleBinding, PolicySizes>(
      [Role, RoleBinding],
      () => new PolicySizes(),
    );
  }

  of(request: ApiRequest, bodyBytes = 0, token?: string): Cost | undefined {
    const { verb, group, version, resource, subresource } = request;
    const kind = findKind(group, version, resource, subresource);
    if (!kind || kind.owner === 'gateway') return costOfReview(bodyBytes);
    const isComputed = kind.storage.type === 'computed';
    if (!isComputed && (verb === 'list' || verb === 'watch')) return costOfList(kind, request);
    const stored = this.objectOf(kind, request);
    const touched = stored ? weightOfObject(stored) : 0;
    if (!isComputed && verb === 'get') return touched > 0 || stored?.sealed ? { queue: 'reads' } : undefined;

    const weight = 1 + touched + weightOfBytes(bodyBytes) + this.weightOfPolicy(kind, request.namespace);
    if (isComputed && kind.owner === 'policy' && kind !== ProjectRequest)
      return { queue: 'questions', weight: weight * weightOfQuestion(kind) };
    if (verb === 'deletecollection') return { queue: 'deletions', weight: WHOLE_SHARE, apart: 'credential' };
    if (verb !== 'delete' && kind !== CertificateRevocation) return { queue: 'writes', weight };
    return { queue: 'deletions', weight, apart: isLogout(kind, request, token) ? 'logout' : 'credential' };
  }

  private objectOf(kind: Kind, { name, namespace }: ApiRequest): ApiObject | undefined {
    const isStored = kind.storage.type === 'log' || kind.storage.type === 'converted';
    return name && isStored ? this.view.get(storedKindOf(kind), name, namespace) : undefined;
  }

  private weightOfPolicy({ owner }: Kind, namespace: string | undefined): number {
    return owner === 'policy' ? Math.floor(this.policySizes().of(namespace) / POLICY_ENTRIES_PER_WEIGHT) : 0;
  }
}

/** A review of an ordinary size is never queued. */
export function costOfReview(bodyBytes: number): Cost | undefined {
  return bodyBytes < BYTES_PER_WEIGHT ? undefined : costOfBatch(bodyBytes);
}

export function costOfBatch(bytes: number): Cost {
  return { queue: 'batches', weight: 1 + weightOfBytes(bytes) };
}

function weightOfObject(stored: ApiObject): number {
  return weightOfBytes(sizeOf(stored) + (stored.sealed ? (stored.sealed.bytes ?? UNRECORDED_BYTES) : 0));
}

function costOfList(kind: Kind, request: ApiRequest): Cost {
  const readsLog = !!request.continue || request.exactVersion !== undefined;
  return {
    queue: readsLog ? 'replays' : 'reads',
    apart: kind === UserOAuthAccessToken ? 'credential' : undefined,
  };
}

function weightOfQuestion(kind: Kind): number {
  if (kind === WhatIfReview) return WHOLE_SHARE;
  // Consoles ask for the rules of many projects at once.
  return kind.kind.endsWith('RulesReview') ? 1 : QUESTION_WEIGHT;
}

/** Only a request that will end the token counts, or a thief could fill this queue too. */
function isLogout(kind: Kind, { name, content }: ApiRequest, token: string | undefined): boolean {
  if (storedKindOf(kind) !== OAuthAccessToken || !token || name !== oauthTokenName(token)) return false;
  const { dryRun, preconditions } = content?.() ?? {};
  return !dryRun && preconditions?.uid === undefined && preconditions?.resourceVersion === undefined;
}
