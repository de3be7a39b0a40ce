import { Controller, HttpCode, Post, Req } from '@nestjs/common';
import { KUBERNETES_WEBHOOKS, SubjectAccessReview, TokenReview, webhookClusterOf } from '@postern/api';
import type { ApiObject, Kind, UserInfo } from '@postern/api';
import { View } from '@postern/event-store';
import type { FastifyRequest } from 'fastify';
import { TokenAuthenticator } from '../../authentication/token-authenticator.js';
import { describeUser } from '../../authentication/token-reviews.js';
import { actionOf, subjectOf } from '../../authorization/access-reviews.js';
import { parsedBody } from '../../request/body-limits.js';
import type { Caller } from '../../request/call.js';
import { PolicyEvaluator } from '../../storage/policy-evaluator.js';
import { BodyParser } from '../http/body-parser.js';
import { incomingOf } from '../http/http-request.js';
import { NonResourceHandler } from '../http/non-resource-handler.js';
import { costOfReview } from '../pipeline/cost-estimator.js';
import { statusForCluster, whyRejected } from './labelled-projects.js';
import { readReview } from './review-versions.js';

/** A kube-apiserver's token webhook and authorization webhook. */
@Controller()
export class WebhooksController {
  constructor(
    private readonly bodies: BodyParser,
    private readonly handler: NonResourceHandler,
    private readonly tokens: TokenAuthenticator,
    private readonly evaluator: PolicyEvaluator,
    private readonly view: View,
  ) {}

  @Post(KUBERNETES_WEBHOOKS.authenticate)
  @HttpCode(200)
  authenticate(@Req() request: FastifyRequest) {
    return this.review(TokenReview, request, ({ spec }) => this.tokenStatus(spec));
  }

  @Post(KUBERNETES_WEBHOOKS.authorize)
  @HttpCode(200)
  authorize(@Req() request: FastifyRequest) {
    return this.review(SubjectAccessReview, request, ({ spec }, caller) => {
      const user = subjectOf(spec);
      const decision = this.evaluator.decide(user, actionOf(spec), webhookClusterOf(caller.name));
      return statusForCluster(this.view, user, decision);
    });
  }

  private async review<T extends ApiObject>(
    kind: Kind<T>,
    request: FastifyRequest,
    statusOf: (review: T, caller: UserInfo) => Promise<object> | object,
  ) {
    const body = await this.bodies.read(incomingOf(request));
    const respond = async ({ user }: Caller) => {
      const { apiVersion, review } = readReview(kind, parsedBody(body.decoded()));
      return { apiVersion, kind: kind.kind, status: await statusOf(review, user) };
    };
    return this.handler.handle(request, respond, costOfReview(body.length)).finally(body.release);
  }

  /**
   * A token for Postern's own API is answered without audiences. The cluster then accepts it
   * for its own API, but not for any other audience that it was asked about.
   */
  private async tokenStatus({ token, audiences = [] }: TokenReview['spec']) {
    const forAudiences = audiences.length > 0 ? await this.tokens.review(token, audiences) : undefined;
    const found = forAudiences ?? (await this.tokens.review(token));
    // Without an error: a cluster asks about all tokens that it does not know, and logs each error.
    if (!found) return { authenticated: false };
    const error = whyRejected(this.view, found.user);
    if (error) return { authenticated: false, error };
    return { authenticated: true, user: describeUser(found.user), audiences: forAudiences?.audiences };
  }
}
