import { Injectable } from '@nestjs/common';
import {
  ANNOTATIONS,
  badRequest,
  clustersOf,
  conflict,
  isStatusError,
  timestamp,
  RoleBinding,
  type Verb,
} from '@postern/api';
import { isRevocableOn, limitAnnotations, reachesNoFurther, revokeOn } from '@postern/clusters';
import { EventStore } from '@postern/event-store';
import { timeSlices } from '@postern/flow-control';
import { expiryOf, NEVER, type Binding } from '@postern/rbac';
import { Authorizer } from '../../authorization/authorizer.js';
import { targetFor, type Content } from '../../request/api-request.js';
import type { Call } from '../../request/call.js';
import { PolicyEvaluator } from '../../storage/policy-evaluator.js';
import { ResourceHandler } from '../pipeline/resource-handler.js';
import { GrpcMethod } from './grpc-method.js';
import type { Timestamp } from './messages.js';
import { RoleGrant, scopeIn, type GrantMessage } from './role-grant.js';

const ATTEMPTS = 10;
const LAST_SECOND_OF_9999 = 253_402_300_799;

const bindingRequest = (verb: Verb) => (message: GrantMessage) => ({
  ...targetFor(RoleBinding, verb),
  namespace: scopeIn(message).project,
});

@Injectable()
export class RoleService {
  constructor(
    private readonly authorizer: Authorizer,
    private readonly resources: ResourceHandler,
    private readonly evaluator: PolicyEvaluator,
    private readonly store: EventStore,
  ) {}

  @GrpcMethod({ name: 'RoleService/GrantRole', type: bindingRequest('create') })
  async grantRole(call: Call, request: GrantMessage & { expireTime: Timestamp | null }) {
    const grant = new RoleGrant(request);
    const expiresAt = expiryFrom(request.expireTime);
    const { roleRef, subject, namespace, clusters } = grant;
    const annotations = limitAnnotations(clusters, expiresAt === NEVER ? undefined : timestamp(expiresAt));
    const wanted = { metadata: { name: '', namespace, annotations }, roleRef };
    const existing = (await this.bindingsWith(call, grant)).find(
      (binding) => expiryOf(binding) >= expiresAt && reachesNoFurther(wanted, binding),
    );
    if (existing) return { binding: existing.metadata.name, created: false };

    const body = {
      metadata: { generateName: `${roleRef.name}-`, annotations },
      roleRef,
      subjects: [subject],
    };
    const created = (await this.run(call, grant, 'create', { body })) as RoleBinding;
    return { binding: created.metadata.name, created: true };
  }

  @GrpcMethod({ name: 'RoleService/RevokeRole', type: bindingRequest('delete') })
  async revokeRole(call: Call, request: GrantMessage) {
    const grant = new RoleGrant(request);
    const changed = new Set<string>();
    for (let attempt = 1; ; attempt++, call = { ...call, caller: await call.revalidate() }) {
      try {
        const bindings = await this.bindingsWith(call, grant);
        for (const binding of bindings.filter((each) => isRevocableOn(each, grant.clusters))) {
          await this.removeSubject(call, grant, binding);
          changed.add(binding.metadata.name);
        }
        const remaining = bindings.filter(
          (each) => grant.clusters && !clustersOf(each) && Date.now() < expiryOf(each),
        );
        return { bindings: [...changed], remaining: remaining.map(({ metadata }) => metadata.name) };
      } catch (error) {
        if (attempt === ATTEMPTS || !isStatusError(error, 'Conflict', 'NotFound')) throw error;
      }
    }
  }

  /** Fails if someone has changed the binding since it was listed. */
  private async removeSubject(call: Call, grant: RoleGrant, { metadata: listed }: Binding): Promise<void> {
    const binding = (await this.store.get(grant.kind, listed.name, grant.namespace)) as
      RoleBinding | undefined;
    if (!binding || binding.metadata.resourceVersion !== listed.resourceVersion)
      throw conflict(grant.kind, listed.name, 'the binding has been modified');
    const { name, uid, resourceVersion, annotations } = binding.metadata;
    const removed = binding.subjects.filter((subject) => grant.isForSubject(subject));
    const { changed, rest } = revokeOn(binding, removed, grant.clusters);
    // A default binding that has opted out of reconciliation would come back if it were deleted.
    if (changed.subjects.length > 0 || annotations?.[ANNOTATIONS.autoupdate] === 'false')
      await this.run(call, grant, 'update', { body: changed }, name);
    else await this.run(call, grant, 'delete', { preconditions: { uid, resourceVersion } }, name);
    if (rest) await this.run(call, grant, 'create', { body: rest });
  }

  private async bindingsWith(call: Call, grant: RoleGrant): Promise<Binding[]> {
    const { kind, roleRef, namespace } = grant;
    this.authorizer.authorize(call.caller, { ...targetFor(kind, 'list'), namespace });
    const byName = (a: Binding, b: Binding) => (a.metadata.name < b.metadata.name ? -1 : 1);
    const found: Binding[] = [];
    for (const binding of this.evaluator.policy().bindingsOf(roleRef, namespace).slice()) {
      if (timeSlices.isOver()) await timeSlices.next(call.share);
      if (grant.isGrantedBy(binding)) found.push(binding);
    }
    return found.sort(byName);
  }

  private run(call: Call, { kind, namespace }: RoleGrant, verb: Verb, content: Content, name?: string) {
    const request = { ...targetFor(kind, verb), namespace, name, content: () => content };
    return this.resources.write(call, request);
  }
}

function expiryFrom(time: Timestamp | null): number {
  if (!time) return NEVER;
  const expiresAt = time.seconds * 1000;
  if (expiresAt <= Date.now() || time.seconds > LAST_SECOND_OF_9999)
    throw badRequest('expire_time must be in the future, and before the year 10000');
  return expiresAt;
}
