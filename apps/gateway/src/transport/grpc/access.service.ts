import { Injectable } from '@nestjs/common';
import { badRequest, dnsLabel, LocalResourceAccessReview, LocalSubjectAccessReview } from '@postern/api';
import { ResourceAccessReview, SelfSubjectAccessReview, SelfSubjectReview } from '@postern/api';
import { SubjectAccessReview, TokenReview, type Kind, type UserInfo } from '@postern/api';
import { View } from '@postern/event-store';
import { timeSlices } from '@postern/flow-control';
import { namespaceOf, reasonOf, resourcePathOf, type Attributes, type Decision } from '@postern/rbac';
import { Authorizer } from '../../authorization/authorizer.js';
import { attributesOf, targetFor, type ApiRequest } from '../../request/api-request.js';
import type { Call, Caller } from '../../request/call.js';
import { UsageRecorder } from '../../storage/usage-recorder.js';
import { ResourceHandler } from '../pipeline/resource-handler.js';
import { decideAll } from './batch.js';
import { checkOnCluster } from './cluster-check.js';
import { GrpcMethod } from './grpc-method.js';
import type { UserMessage } from './messages.js';

type Action = Record<'verb' | 'project' | 'apiGroup' | 'resource' | 'subresource' | 'name' | 'path', string>;

interface Question {
  action: Action | null;
  onCluster: { cluster: string; action: Action | null } | null;
}

interface CheckRequest extends Question {
  user: UserMessage | null;
}

interface Check {
  /** Unset for the caller. */
  subject: UserInfo | null;
  attributes: Attributes;
  project: string;
  cluster: string | undefined;
}

interface WhoCanResult {
  users: string[];
  groups: string[];
  evalutionError?: string;
}

type ReviewedUser = NonNullable<TokenReview['status']>['user'];

@Injectable()
export class AccessService {
  constructor(
    private readonly authorizer: Authorizer,
    private readonly resources: ResourceHandler,
    private readonly view: View,
    private readonly usage: UsageRecorder,
  ) {}

  @GrpcMethod({ name: 'AccessService/Check', type: 'review' })
  check({ caller }: Call, request: CheckRequest) {
    const check = checkFrom(request);
    this.authorizerFor(caller)(check);
    return this.decide(caller, check);
  }

  @GrpcMethod({ name: 'AccessService/BatchCheck', type: 'batch' })
  async batchCheck({ caller, share }: Call, parts: readonly { decode(): { checks: CheckRequest[] } }[]) {
    const checks: Check[] = [];
    for (const part of parts) {
      if (timeSlices.isOver()) await timeSlices.next(share);
      checks.push(...part.decode().checks.map(checkFrom));
    }
    const authorize = this.authorizerFor(caller);
    const results = await decideAll(this.view, share, checks, (check) => {
      authorize(check);
      return this.decide(caller, check);
    });
    return { results };
  }

  @GrpcMethod({ name: 'AccessService/WhoCan', type: whoCanRequestOf })
  async whoCan(call: Call, question: Question) {
    const { attributes: right, cluster } = targetOf(question);
    const { verb } = right;
    const review =
      'path' in right
        ? { verb, isNonResourceURL: true, path: right.path }
        : { verb, resourceAPIGroup: right.group, resource: resourcePathOf(right), resourceName: right.name };
    const namespace = namespaceOf(right) || undefined;
    const kind = namespace ? LocalResourceAccessReview : ResourceAccessReview;
    const result = (await this.post(
      { ...call, caller: { ...call.caller, cluster } },
      kind,
      review,
      namespace,
    )) as WhoCanResult;
    return { users: result.users, groups: result.groups, evaluationError: result.evalutionError };
  }

  @GrpcMethod({ name: 'AccessService/ReviewToken', type: 'review' })
  async reviewToken(call: Call, spec: { token: string; audiences: string[] }) {
    const { status } = (await this.post(call, TokenReview, { spec })) as TokenReview;
    if (!status?.authenticated) return { authenticated: false };
    return { authenticated: true, user: userMessageOf(status.user), audiences: status.audiences };
  }

  @GrpcMethod({ name: 'AccessService/WhoAmI', type: 'review' })
  async whoAmI(call: Call) {
    const { status } = (await this.post(call, SelfSubjectReview, {})) as SelfSubjectReview;
    return { user: userMessageOf(status?.userInfo) };
  }

  private decide({ user }: Caller, { subject, attributes, cluster }: Check) {
    const about = subject ?? user;
    if (!cluster) return resultOf(this.authorizer.decide(about, attributes));
    const { decision, notes } = checkOnCluster(this.view, cluster, about, attributes);
    if (decision.because === 'grant') this.usage.record(decision.grant, about.name, Date.now());
    return { ...resultOf(decision), notes };
  }

  /** Checks the right to ask, once for each project. */
  private authorizerFor(caller: Caller): (check: Check) => void {
    const everywhere = targetFor(SubjectAccessReview, 'create');
    const authorized = new Set<string | undefined>();
    let mayAskEverywhere: boolean | undefined;
    return ({ subject, project }) => {
      const about = subject ? project : undefined;
      if (authorized.has(about)) return;
      if (!subject) {
        this.authorizer.authorize(caller, targetFor(SelfSubjectAccessReview, 'create'));
      } else {
        mayAskEverywhere ??= this.authorizer.decide(caller.user, attributesOf(everywhere)).allowed;
        // Whoever may not ask about every project may still ask about their own.
        const local = { ...targetFor(LocalSubjectAccessReview, 'create'), namespace: project };
        if (!mayAskEverywhere) this.authorizer.authorize(caller, project ? local : everywhere);
      }
      authorized.add(about);
    };
  }

  private post(call: Call, kind: Kind, body: object, namespace?: string): Promise<unknown> {
    return this.resources.write(call, { ...targetFor(kind, 'create'), namespace, content: () => ({ body }) });
  }
}

const resultOf = (decision: Decision) => ({ allowed: decision.allowed, reason: reasonOf(decision) });

function whoCanRequestOf({ action, onCluster }: Question): ApiRequest {
  return {
    ...targetFor(LocalResourceAccessReview, 'create'),
    namespace: (onCluster?.action ?? action)?.project,
  };
}

function checkFrom(request: CheckRequest): Check {
  const subject = request.user && userInfoOf(request.user);
  const { attributes, cluster } = targetOf(request);
  return { subject, attributes, project: namespaceOf(attributes), cluster };
}

function targetOf({ action, onCluster }: Question): Pick<Check, 'attributes' | 'cluster'> {
  if (!onCluster) return { attributes: attributesFrom(action), cluster: undefined };
  if (action) throw badRequest('with on_cluster, put the action inside it');
  const problem = dnsLabel(onCluster.cluster);
  if (problem) throw badRequest(`on_cluster.cluster: ${problem}`);
  return { attributes: attributesFrom(onCluster.action), cluster: onCluster.cluster };
}

function attributesFrom(action: Action | null): Attributes {
  if (!action?.verb) throw badRequest('action.verb is required');
  const { verb, project, apiGroup, resource, subresource, name, path } = action;
  if (path) {
    if (project || apiGroup || resource || subresource || name)
      throw badRequest('action.path goes with action.verb alone');
    return { verb, path };
  }
  if (!resource) throw badRequest('action.resource or action.path is required');
  return {
    verb,
    group: apiGroup,
    resource,
    subresource: subresource || undefined,
    name: name || undefined,
    namespace: project || undefined,
  };
}

function userInfoOf({ name, uid, groups, extra }: UserMessage): UserInfo {
  if (!name && groups.length === 0)
    throw badRequest('user needs a name or a group; leave it unset for the caller');
  const entries = Object.entries(extra).map(([key, { values }]) => [key, values] as const);
  return { name, uid, groups, extra: entries.length > 0 ? Object.fromEntries(entries) : undefined };
}

function userMessageOf({ username = '', uid = '', groups = [], extra = {} }: ReviewedUser = {}): UserMessage {
  const entries = Object.entries(extra).map(([key, values]) => [key, { values }] as const);
  return { name: username, uid, groups, extra: Object.fromEntries(entries) };
}
