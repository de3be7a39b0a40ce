import { Injectable } from '@nestjs/common';
import {
  AccessRequestDecision,
  CertificateRevocation,
  DisabledUser,
  findKind,
  OAuthAccessToken,
  oauthTokenName,
  Offboarding,
} from '@postern/api';
import {
  ProjectRequest,
  SelfSubjectClustersReview,
  storedKindOf,
  WhatIfReview,
  type Kind,
} from '@postern/api';
import { EventStore, type Located } from '@postern/event-store';
import type { ApiRequest } from '../../request/api-request.js';
import { isPersonal } from '../../storage/personal-objects.js';
import { PolicyEvaluator } from '../../storage/policy-evaluator.js';
import type { Estimate } from './pipeline.js';
import type { Cost } from './request-queues.js';

/** A request weighs 1, plus 1 for each of these amounts. */
const BYTES_PER_WEIGHT = 64 * 1024;
const POLICY_ENTRIES_PER_WEIGHT = 4_000;
/** Stands for the size of secret fields that were stored without one. */
const UNRECORDED_BYTES = 4 * BYTES_PER_WEIGHT;
const POLICY_QUERY_WEIGHT = 3;
const OFFBOARDING_WEIGHT = 8;
const WHOLE_SHARE = Infinity;

type Inputs = { bodyBytes: number; token?: string; stored?: Located };

const weightOfBytes = (bytes: number) => Math.floor(bytes / BYTES_PER_WEIGHT);

/** Estimates a request before it is authorized. A request without a cost is never queued. */
@Injectable()
export class CostEstimator {
  constructor(
    private readonly store: EventStore,
    private readonly evaluator: PolicyEvaluator,
  ) {}

  estimate(request: ApiRequest, bodyBytes = 0, token?: string): Estimate {
    const { verb, group, version, resource, subresource, name, namespace } = request;
    const kind = findKind(group, version, resource, subresource);
    if (kind === SelfSubjectClustersReview) return costOfBatch(bodyBytes);
    if (!kind || kind.owner === 'gateway') return costOfReview(bodyBytes);
    const { type } = kind.storage;
    if (type !== 'computed' && (verb === 'list' || verb === 'watch')) return costOfList(kind, request);
    const costOf = (stored?: Located) => this.costOf(kind, request, { bodyBytes, token, stored });
    if (!name || (type !== 'log' && type !== 'converted')) return costOf();
    return async () => costOf(await this.store.snapshot().locate(storedKindOf(kind), name, namespace));
  }

  private costOf(kind: Kind, request: ApiRequest, { bodyBytes, token, stored }: Inputs): Cost | undefined {
    const { verb } = request;
    const isComputed = kind.storage.type === 'computed';
    const touched = stored ? weightOfObject(kind, stored) : 0;
    if (!isComputed && verb === 'get')
      return stored && (!stored.object || stored.object.sealed || touched > 0)
        ? { queue: 'reads' }
        : undefined;

    const weight = 1 + touched + weightOfBytes(bodyBytes) + this.weightOfPolicy(kind, request.namespace);
    // It revokes, so it does not wait behind questions.
    if (kind === Offboarding)
      return { queue: 'deletions', weight: OFFBOARDING_WEIGHT, partition: 'credential' };
    if (isComputed && kind.owner === 'policy' && kind !== ProjectRequest && kind !== AccessRequestDecision)
      return { queue: 'questions', weight: weight * weightOfPolicyQuery(kind) };
    if (verb === 'deletecollection')
      return { queue: 'deletions', weight: WHOLE_SHARE, partition: 'credential' };
    if (verb !== 'delete' && kind !== CertificateRevocation && kind !== DisabledUser)
      return { queue: 'writes', weight };
    const partition = revokesOwnToken(kind, request, token) ? 'logout' : 'credential';
    return { queue: 'deletions', weight, partition };
  }

  private weightOfPolicy({ owner }: Kind, namespace: string | undefined): number {
    if (owner !== 'policy' || !namespace) return 0;
    return Math.floor(this.evaluator.policy().entriesIn(namespace) / POLICY_ENTRIES_PER_WEIGHT);
  }
}

/** A review of an ordinary size is never queued. */
export function costOfReview(bodyBytes: number): Cost | undefined {
  return bodyBytes < BYTES_PER_WEIGHT ? undefined : costOfBatch(bodyBytes);
}

export function costOfBatch(bytes: number): Cost {
  return { queue: 'batches', weight: 1 + weightOfBytes(bytes) };
}

function weightOfObject({ storage }: Kind, { bytes, object }: Located): number {
  // A large object has not been read, so only its kind says whether it has secret fields.
  const isSealed = object ? !!object.sealed : storage.type === 'log' && !!storage.sealedFields;
  return weightOfBytes(bytes + (isSealed ? (object?.sealed?.bytes ?? UNRECORDED_BYTES) : 0));
}

function costOfList(kind: Kind, request: ApiRequest): Cost {
  const readsLog = !!request.continue || request.exactVersion !== undefined;
  return {
    queue: readsLog ? 'replays' : 'reads',
    partition: isPersonal(kind) ? 'credential' : undefined,
  };
}

function weightOfPolicyQuery(kind: Kind): number {
  if (kind === WhatIfReview) return WHOLE_SHARE;
  // Consoles ask for the rules of many projects at once.
  return kind.kind.endsWith('RulesReview') ? 1 : POLICY_QUERY_WEIGHT;
}

/** True only if the request will revoke the token. Otherwise a thief could fill this queue too. */
function revokesOwnToken(kind: Kind, { name, content }: ApiRequest, token: string | undefined): boolean {
  if (storedKindOf(kind) !== OAuthAccessToken || !token || name !== oauthTokenName(token)) return false;
  const { dryRun, preconditions } = content?.() ?? {};
  return !dryRun && preconditions?.uid === undefined && preconditions?.resourceVersion === undefined;
}
