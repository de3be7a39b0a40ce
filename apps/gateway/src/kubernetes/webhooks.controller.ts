import { Controller, HttpCode, Post, Req } from '@nestjs/common';
import { decodeBody, KUBERNETES_WEBHOOKS, SubjectAccessReview, TokenReview } from '@postern/api';
import type { ApiObject, Kind } from '@postern/api';
import { View } from '@postern/event-store';
import type { FastifyRequest } from 'fastify';
import { Access } from '../access/access.js';
import { PathGuard } from '../access/path-guard.js';
import { Tokens } from '../authentication/tokens.js';
import { actionOf, subjectOf } from '../reviews/access-reviews.js';
import { describeUser } from '../reviews/token-reviews.js';
import { statusForCluster, whyUnknown } from './marked-projects.js';
import { readReview } from './review-versions.js';

/** A kube-apiserver's token webhook and authorization webhook. */
@Controller()
export class WebhooksController {
  constructor(
    private readonly guard: PathGuard,
    private readonly tokens: Tokens,
    private readonly access: Access,
    private readonly view: View,
  ) {}

  @Post(KUBERNETES_WEBHOOKS.authenticate)
  @HttpCode(200)
  async authenticate(@Req() request: FastifyRequest) {
    const { apiVersion, review } = await this.read(TokenReview, request);
    return { apiVersion, kind: TokenReview.kind, status: await this.identify(review.spec) };
  }

  @Post(KUBERNETES_WEBHOOKS.authorize)
  @HttpCode(200)
  async authorize(@Req() request: FastifyRequest) {
    const { apiVersion, review } = await this.read(SubjectAccessReview, request);
    const user = subjectOf(review.spec);
    const status = statusForCluster(this.view, user, this.access.decide(user, actionOf(review.spec)));
    return { apiVersion, kind: SubjectAccessReview.kind, status };
  }

  private async read<T extends ApiObject>(kind: Kind<T>, request: FastifyRequest) {
    await this.guard.require(request);
    const { headers, body } = request;
    return readReview(kind, Buffer.isBuffer(body) ? decodeBody(headers['content-type'], body) : undefined);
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
