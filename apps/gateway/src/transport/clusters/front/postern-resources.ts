import { Injectable } from '@nestjs/common';
import { OpenShiftLocalSubjectAccessReview, OpenShiftSubjectAccessReview } from '@postern/api';
import {
  Project,
  ProjectRequest,
  Route,
  SelfSubjectAccessReview,
  SelfSubjectRulesReview,
} from '@postern/api';
import { badRequest, Cluster, User, type Kind } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { View } from '@postern/event-store';
import { requireCluster } from '../../../storage/require-cluster.js';
import type { ApiRequest } from '../../../request/api-request.js';
import type { Call } from '../../../request/call.js';
import { kindOf } from '../../../request/routing.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import { ResourceHandler } from '../../pipeline/resource-handler.js';
import { ApiRoute, type Answer } from '../../rest/api-route.js';
import type { ClusterRequest } from '../proxy/cluster-request.js';
import { ClusterReviews, type AnsweredRequest } from './cluster-reviews.js';
import { ProjectNamespaces } from './project-namespaces.js';

const ROUTE_WARNING = 'this Route is stored in Postern and routes no traffic; use an Ingress in the cluster';

const asksWhoAmI = ({ group, resource, name }: ApiRequest) =>
  group === User.group && resource === User.plural && name === '~';

const withWarning = (reply: ResourceReply, warning: string | undefined): ResourceReply =>
  warning ? { ...reply, warnings: [warning, ...(reply.warnings ?? [])] } : reply;

/** Serves Postern's own resources in a cluster's context, and adds what the cluster changes about an answer. */
@Injectable()
export class PosternResources {
  constructor(
    private readonly view: View,
    private readonly pipeline: Pipeline,
    private readonly api: ApiRoute,
    private readonly resources: ResourceHandler,
    private readonly reviews: ClusterReviews,
    private readonly namespaces: ProjectNamespaces,
  ) {}

  async serve(request: ClusterRequest): Promise<void> {
    const { incoming, reply, url, attributes } = request;
    // A watch does not pass `respond`.
    if (attributes.verb === 'watch')
      await this.pipeline.run(incoming, { handle: () => requireCluster(this.view, request.cluster) });
    await this.api.serve(incoming, reply, url, (call, apiRequest) => this.respond(call, request, apiRequest));
  }

  private async respond(call: Call, request: ClusterRequest, asked: ApiRequest): Promise<Answer> {
    // After a 403 or a 404 here, `oc login` reports success, and takes the token for the user's name.
    if (asksWhoAmI(asked) && !this.view.get(Cluster, request.cluster))
      throw badRequest(`Postern has no cluster "${request.cluster}"`);
    const cluster = requireCluster(this.view, request.cluster);
    // The rules review is to list Postern's side alone, since the cluster lists its own.
    const isRulesReview =
      asked.group === SelfSubjectRulesReview.group && asked.resource === SelfSubjectRulesReview.plural;
    const caller = isRulesReview ? call.caller : { ...call.caller, cluster: request.cluster };
    // What a creation returns may be read below, and so must be whole.
    const apiRequest = asked.verb === 'create' ? { ...asked, conversion: undefined } : asked;
    const reply = await this.resources.handle({ ...call, caller }, apiRequest);
    return this.complete(kindOf(apiRequest), { call, cluster, request, apiRequest, reply });
  }

  private complete(kind: Kind, answered: AnsweredRequest): Answer {
    const { reply, apiRequest } = answered;
    const { verb, name, content } = apiRequest;
    switch (kind) {
      case SelfSubjectAccessReview:
        return () => this.reviews.ownAccess(answered);
      case SelfSubjectRulesReview:
        return () => this.reviews.ownRules(answered);
      case OpenShiftSubjectAccessReview:
      case OpenShiftLocalSubjectAccessReview:
        return () => this.reviews.openShiftAccess(answered, kind);
      case ProjectRequest:
        if (verb !== 'create' || content?.().dryRun) return reply;
        return async () => withWarning(reply, await this.namespaces.awaitNew(answered));
      case Project:
        return verb === 'get' && name
          ? withWarning(reply, this.namespaces.warningFor(answered, name))
          : reply;
      case Route:
        return reply.code === 201 ? withWarning(reply, ROUTE_WARNING) : reply;
      default:
        return reply;
    }
  }
}
