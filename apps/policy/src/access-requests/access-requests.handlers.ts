import { Injectable } from '@nestjs/common';
import { AccessRequest, AccessRequestDecision, SelfAccessRequestsReview } from '@postern/api';
import { forbiddenField, invalid, isJsonObject } from '@postern/api';
import type { ResourceCommand, ResourceReply } from '@postern/contracts';
import { EventStore, type UnitOfWork } from '@postern/event-store';
import { metadataOf, OnPost, OnRemove, OnVerb, parseBody, type Removal } from '@postern/resources';
import { RequestDecider, versioned } from '@postern/resources';
import { QueryRunner } from '../queries/query-runner.js';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { decideRequest } from './decide.js';
import { newRequestName, submitRequest } from './submit.js';
import { visibleRequests } from './visible-requests.js';

/** Everyone may store requests, so one holds nothing but its spec, whose size is small. */
function requireNoMetadata(body: unknown): void {
  const errors = ['name', 'labels', 'annotations', 'ownerReferences', 'finalizers']
    .filter((field) => metadataOf(body)[field])
    .map((field) => forbiddenField(`metadata.${field}`, 'the server sets all the metadata of a request'));
  if (errors.length > 0) throw invalid(AccessRequest, '', errors);
}

/** Making, listing and deciding requests for access. */
@Injectable()
export class AccessRequestsHandlers {
  constructor(
    private readonly store: EventStore,
    private readonly decider: RequestDecider,
    private readonly policy: CurrentPolicy,
    private readonly queries: QueryRunner,
  ) {}

  @OnVerb(AccessRequest, 'create')
  async submit(command: ResourceCommand): Promise<ResourceReply> {
    const { context, body: sent } = command;
    requireNoMetadata(sent);
    const { result, events } = await this.decider.decide(command, (uow) => {
      const metadata = { name: newRequestName(uow, context.user.name) };
      const body = isJsonObject(sent) ? { ...sent, metadata, status: undefined } : sent;
      const parsed = parseBody(AccessRequest, { ...command, body });
      const submitted = submitRequest(uow, this.policy.writerIn(uow, context), context, parsed.object);
      return { ...submitted, warnings: [...parsed.warnings, ...submitted.warnings] };
    });
    return { code: 201, body: versioned(result.request, events), warnings: result.warnings };
  }

  @OnRemove(AccessRequest)
  remove({ object }: Removal<AccessRequest>, uow: UnitOfWork): undefined {
    uow.delete(AccessRequest, object);
  }

  @OnVerb(AccessRequestDecision, 'create')
  async decide(command: ResourceCommand): Promise<ResourceReply> {
    const { context, name = '' } = command;
    const { object: decision, warnings: parsing } = parseBody(AccessRequestDecision, command);
    // The binding counts against its project's quota.
    const namespace = (await this.store.get(AccessRequest, name))?.spec.project;
    const { result, warnings } = await this.decider.decide({ ...command, namespace }, (uow) =>
      decideRequest(uow, this.policy.writerIn(uow, context), context, name, decision.spec),
    );
    const body = { ...decision, metadata: { name }, status: result.status };
    return { code: 201, body, warnings: [...parsing, ...warnings, ...result.warnings] };
  }

  @OnPost(SelfAccessRequestsReview)
  async list(review: SelfAccessRequestsReview, { context }: ResourceCommand) {
    const status = await this.queries.run(SelfAccessRequestsReview, context.user, (query) =>
      visibleRequests(query, context, review.spec),
    );
    return { ...review, status };
  }
}
