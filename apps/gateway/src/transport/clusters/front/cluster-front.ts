import { Injectable } from '@nestjs/common';
import { CONSOLE_CONFIG, SubjectAccessReview } from '@postern/api';
import { isServedByPostern } from '@postern/clusters';
import { OAUTH_PATHS, oauthMetadata } from '@postern/contracts';
import type { ResourceAttributes } from '@postern/rbac';
import { Settings } from '@postern/settings';
import { warningHeader } from '../../http/replies.js';
import { ClusterProxy } from '../proxy/cluster-proxy.js';
import type { ClusterRequest } from '../proxy/cluster-request.js';
import { DiscoveryRoute } from './discovery-route.js';
import { isPosternPath, MERGED_PATHS } from './merged-documents.js';
import { OPENAPI_V2_PATH, OpenApiRoute } from './openapi-route.js';
import { PolicyCommandRoute } from './policy-command-route.js';
import { policyStepOf } from './policy-commands.js';
import { PosternResources } from './postern-resources.js';

/** What `oc whoami --show-console` and `oc login` read. */
const OC_CONFIG_MAPS = [CONSOLE_CONFIG, { namespace: 'openshift', name: 'motd' }];

const isOcConfigMap = ({ verb, group, resource, namespace, name }: ResourceAttributes) =>
  verb === 'get' &&
  !group &&
  resource === 'configmaps' &&
  OC_CONFIG_MAPS.some((known) => known.namespace === namespace && known.name === name);

const isReviewOfOthers = ({ group, resource }: ResourceAttributes) =>
  group === SubjectAccessReview.group && resource.endsWith(SubjectAccessReview.plural);

const REVIEW_WARNING = warningHeader(
  'the cluster answers this review, and does not know the roles that people have in Postern; use postern why --on',
);

/** Chooses who answers a request under `/clusters/<name>`: Postern, the cluster, or both. */
@Injectable()
export class ClusterFront {
  constructor(
    private readonly settings: Settings,
    private readonly discovery: DiscoveryRoute,
    private readonly openApi: OpenApiRoute,
    private readonly resources: PosternResources,
    private readonly policyCommands: PolicyCommandRoute,
    private readonly proxy: ClusterProxy,
  ) {}

  async serve(request: ClusterRequest): Promise<unknown> {
    const { attributes, incoming, reply } = request;
    if ('path' in attributes) return this.servePath(request);
    if (isServedByPostern(attributes) || isOcConfigMap(attributes)) return this.resources.serve(request);
    const step = policyStepOf(request, incoming.request.headers);
    if (step === 'list') return this.policyCommands.list(request);
    if (step === 'change') return this.policyCommands.refuseChange(request);
    if (isReviewOfOthers(attributes)) reply.header('warning', REVIEW_WARNING);
    return this.proxy.forward(request);
  }

  private async servePath(request: ClusterRequest): Promise<unknown> {
    const { attributes, reply } = request;
    const path = request.path.replace(/(?<=.)\/$/, '');
    if (path === OPENAPI_V2_PATH) return this.openApi.serve(request);
    if (MERGED_PATHS.includes(path)) return this.discovery.serveMerged(request, path);
    if (isPosternPath(path)) return this.discovery.serveOwn(request, path);
    const { oauthPublicUrl } = this.settings;
    const isRead = attributes.verb === 'get' || attributes.verb === 'head';
    if (isRead && path === OAUTH_PATHS.metadata) return void reply.send(oauthMetadata(oauthPublicUrl));
    if (isRead && path === OAUTH_PATHS.tokenRequest) return void reply.redirect(oauthPublicUrl + path);
    return this.proxy.forward(request);
  }
}
