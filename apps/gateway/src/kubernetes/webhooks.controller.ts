import { Controller, HttpCode, Post, Req } from '@nestjs/common';
import { KUBERNETES_WEBHOOKS, SubjectAccessReview, TokenReview } from '@postern/api';
import type { ApiObject, Kind } from '@postern/api';
import { View } from '@postern/event-store';
import type { FastifyRequest } from 'fastify';
import { Access } from '../access/access.js';
import { PathGuard } from '../access/path-guard.js';
import { Tokens } from '../authentication/tokens.js';
import { Bodies } from '../bodies/bodies.js';
import { parsedBody } from '../bodies/body-limits.js';
import { incomingOf } from '../http/incoming.js';
import { costOfReview } from '../requests/costs.js';
import { actionOf, subjectOf } from '../reviews/access-reviews.js';
import { describeUser } from '../reviews/token-reviews.js';
import { statusForCluster, whyUnknown } from './marked-projects.js';
import { readReview } from './review-versions.js';

/** A kube-apiserver's token webhook and authorization webhook. */
@Controller()
export class WebhooksController {
  constructor(
    private readonly bodies: Bodies,
    private readonly guard: PathGuard,
    private readonly tokens: Tokens,
    private readonly access: Access,
    private readonly view: View,
  ) {}

  @Post(KUBERNETES_WEBHOOKS.authenticate)
  @HttpCode(200)
  authenticate(@Req() request: FastifyRequest) {
    return this.answer(TokenReview, request, ({ spec }) => this.identify(spec));
  }

  @Post(KUBERNETES_WEBHOOKS.authorize)
  @HttpCode(200)
  authorize(@Req() request: FastifyRequest) {
    return this.answer(SubjectAccessReview, request, ({ spec }) => {
      const user = subjectOf(spec);
      return statusForCluster(this.view, user, this.access.decide(user, actionOf(spec)));
    });
  }

  private async answer<T extends ApiObject>(
    kind: Kind<T>,
    request: FastifyRequest,
    statusOf: (review: T) => Promise<object> | object,
  ) {
    const body = await this.bodies.read(incomingOf(request));
    const answer = async () => {
      const { apiVersion, review } = readReview(kind, parsedBody(body.decoded()));
      return { apiVersion, kind: kind.kind, status: await statusOf(review) };
    };
    return this.guard.run(request, answer, costOfReview(body.length)).finally(body.release);
  }

  /**
   * A token for Postern's own API is answered without audiences. The cluster then takes it
   * for its own API, but not for any other audience that it was asked about.
   */
  private async identify({ token, audiences = [] }: TokenReview['spec']) {
    const forAudiences = audiences.length > 0 ? await this.tokens.authenticate(token, audiences) : undefined;
    const found = forAudiences ?? (await this.tokens.authenticate(token));
    // Without an error: a cluster asks about all tokens that it does not know, and logs each error.
    if (!found) return { authenticated: false };
    const error = whyUnknown(this.view, found.user);
    if (error) return { authenticated: false, error };
    return { authenticated: true, user: describeUser(found.user), audiences: forAudiences?.audiences };
  }
}
