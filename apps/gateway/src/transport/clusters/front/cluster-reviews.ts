import { Injectable } from '@nestjs/common';
import { apiVersionOf, SelfSubjectAccessReview, SelfSubjectRulesReview } from '@postern/api';
import { openShiftActionOf, type Cluster, type Kind, type OpenShiftSubjectAccessReview } from '@postern/api';
import type { UserInfo } from '@postern/api';
import { isDecidedByPostern } from '@postern/clusters';
import type { ResourceReply } from '@postern/contracts';
import { timeSlices } from '@postern/flow-control';
import { namespaceOf, narrowToScopes, scopesOf, withoutScopes } from '@postern/rbac';
import type { Attributes, Rule } from '@postern/rbac';
import { JsonText } from '@postern/runtime';
import { z } from 'zod';
import { actionOf, statusOf, subjectOfOpenShiftReview } from '../../../authorization/access-reviews.js';
import { ClusterAuthorizer } from '../../../authorization/cluster-authorizer.js';
import type { ApiRequest } from '../../../request/api-request.js';
import type { Call, Caller } from '../../../request/call.js';
import { isDiscovery } from '../../../request/cluster-action.js';
import { PolicyEvaluator } from '../../../storage/policy-evaluator.js';
import { parseReview } from '../../pipeline/reviews.js';
import { ClusterProxy } from '../proxy/cluster-proxy.js';
import type { ClusterRequest } from '../proxy/cluster-request.js';
import { largeBody, parsedJson, readAnswer } from './cluster-answers.js';
import { mergeResourceRules } from './merged-rules.js';

/** A request in a cluster's context that Postern has authorized, and has answered as if it were its own. */
export interface AnsweredRequest {
  call: Call;
  cluster: Cluster;
  request: ClusterRequest;
  apiRequest: ApiRequest;
  reply: ResourceReply;
}

const texts = z.array(z.string());
const rules = z
  .array(
    z.object({
      verbs: texts,
      apiGroups: texts.optional(),
      resources: texts.optional(),
      resourceNames: texts.optional(),
      nonResourceURLs: texts.optional(),
    }),
  )
  .nullish()
  .transform((listed): Rule[] => listed ?? []);

const AccessStatus = z.object({
  allowed: z.boolean(),
  denied: z.boolean().optional(),
  reason: z.string().optional(),
  evaluationError: z.string().optional(),
});
const RulesStatus = z.object({
  resourceRules: rules,
  nonResourceRules: rules,
  incomplete: z.boolean(),
  evaluationError: z.string().optional(),
});

/** Makes a review say what a request would meet: first the gateway's checks, and then the cluster's RBAC. */
@Injectable()
export class ClusterReviews {
  constructor(
    private readonly authorizer: ClusterAuthorizer,
    private readonly evaluator: PolicyEvaluator,
    private readonly proxy: ClusterProxy,
  ) {}

  async ownAccess(answered: AnsweredRequest): Promise<ResourceReply> {
    const { call, apiRequest, reply } = answered;
    const { object: review } = parseReview(SelfSubjectAccessReview, apiRequest);
    const status = await this.decide(answered, call.caller.user, actionOf(review.spec));
    return status ? { ...reply, body: { ...review, status } } : reply;
  }

  async openShiftAccess(answered: AnsweredRequest, kind: Kind): Promise<ResourceReply> {
    const { call, apiRequest, reply } = answered;
    const review = parseReview(kind, apiRequest).object as OpenShiftSubjectAccessReview;
    const subject = subjectOfOpenShiftReview(call.caller.user, review);
    const status = await this.decide(answered, subject, openShiftActionOf(review));
    if (!status) return reply;
    return { ...reply, body: { ...reply.body, allowed: status.allowed, reason: status.reason } };
  }

  async ownRules(answered: AnsweredRequest): Promise<ResourceReply> {
    const { call, cluster, reply } = answered;
    const { user } = call.caller;
    const review = JsonText.parsed(reply.body) as SelfSubjectRulesReview;
    const { namespace } = review.spec;
    const isForwarded = !this.authorizer.whyNotForwarded(this.authorizer.accessOf(user, cluster, namespace));
    const question = { kind: SelfSubjectRulesReview, user, namespace, spec: { namespace } };
    const there = isForwarded ? await this.ask(answered, question, RulesStatus) : undefined;

    await timeSlices.next(call.share);
    const here = RulesStatus.parse(review.status);
    const usable = (held: readonly Rule[]) => this.withinScopes(user, namespace, held);
    const resourceRules = usable(mergeResourceRules(there?.resourceRules ?? [], here.resourceRules));
    const nonResourceRules = usable(
      there?.nonResourceRules ?? here.nonResourceRules.flatMap(discoveryPartOf),
    );
    const status = {
      resourceRules,
      nonResourceRules,
      incomplete: here.incomplete || there?.incomplete === true,
      evaluationError: [here.evaluationError, there?.evaluationError].filter(Boolean).join('; ') || undefined,
    };
    return { ...reply, body: largeBody({ ...review, status }) };
  }

  /** Returns nothing where Postern's own answer stands. */
  private async decide(
    answered: AnsweredRequest,
    user: UserInfo,
    attributes: Attributes,
  ): Promise<z.output<typeof AccessStatus> | undefined> {
    if (isDecidedByPostern(attributes) || isDiscovery(attributes)) return undefined;
    if (this.evaluator.policy().isDisabled(user.name)) return undefined;
    const denial = this.authorizer.denialByScopes(user, attributes);
    if (denial) return { ...statusOf(denial), allowed: false };
    const namespace = namespaceOf(attributes);
    const reason = this.authorizer.whyNotForwarded(
      this.authorizer.accessOf(user, answered.cluster, namespace),
    );
    if (reason) return { allowed: false, reason };
    const spec = { ['path' in attributes ? 'nonResourceAttributes' : 'resourceAttributes']: attributes };
    return this.ask(answered, { kind: SelfSubjectAccessReview, user, namespace, spec }, AccessStatus);
  }

  /** The body is written anew, so that the cluster reads the very namespace whose roles are sent. */
  private async ask<Status>(
    { call, request }: AnsweredRequest,
    { kind, user, namespace, spec }: { kind: Kind; user: UserInfo; namespace: string; spec: object },
    status: z.ZodType<Status>,
  ): Promise<Status> {
    const apiVersion = apiVersionOf(kind);
    const fetched = await this.proxy.fetch(callAs(call, withoutScopes(user)), request, {
      method: 'POST',
      url: `/apis/${apiVersion}/${kind.plural}`,
      headers: { accept: 'application/json', 'content-type': 'application/json' },
      body: Buffer.from(JSON.stringify({ apiVersion, kind: kind.kind, spec })),
      namespace,
    });
    const read = (body: Buffer) => status.parse(z.looseObject({}).parse(parsedJson(body)).status);
    return readAnswer(request.cluster, fetched, read);
  }

  private withinScopes(user: UserInfo, namespace: string, held: readonly Rule[]): readonly Rule[] {
    const scopes = scopesOf(user);
    return scopes.includes('user:full')
      ? held
      : narrowToScopes(this.evaluator.policy(), scopes, namespace, held);
  }
}

/** Only the cluster's self reviews are sent this way. The audit log names who really asked. */
function callAs(call: Call, user: UserInfo): Call {
  const as = (caller: Caller): Caller => {
    const { name, uid } = caller.user;
    const impersonator = caller.impersonator ?? (name === user.name ? undefined : { name, uid });
    return { ...caller, user, impersonator };
  };
  return { share: call.share, caller: as(call.caller), revalidate: () => call.revalidate().then(as) };
}

function discoveryPartOf({ verbs, nonResourceURLs = [] }: Rule): Rule[] {
  const paths = nonResourceURLs.filter((path) => isDiscovery({ verb: 'get', path }));
  return paths.length > 0 ? [{ verbs, nonResourceURLs: paths }] : [];
}
