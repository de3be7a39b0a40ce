import { Injectable } from '@nestjs/common';
import {
  kindId,
  OAuthAccessToken,
  StatusError,
  UserOAuthAccessToken,
  type ApiObject,
  type Kind,
} from '@postern/api';
import { runResourceCommand, type ResourceReply } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { JsonText, Services } from '@postern/runtime';
import { Access } from '../access/access.js';
import { Authorizations } from '../access/authorizations.js';
import { ProjectUsage } from '../access/project-usage.js';
import type { Caller } from '../authentication/gate.js';
import { Lister, type Listed } from '../reading/lister.js';
import { Reader, tableOf } from '../reading/reader.js';
import { asksAboutSelf } from '../reviews/access-reviews.js';
import { Reviews } from '../reviews/reviews.js';
import { attributesOf, type ApiRequest } from './api-request.js';
import type { Call } from './call.js';
import { awaitNewProject } from './new-project.js';
import { kindOf } from './routing.js';

const SELF_REVIEW = { verb: 'create', group: 'authorization.k8s.io', resource: 'selfsubjectaccessreviews' };

/** Authorizes a request, and answers it or has its owner do so. */
@Injectable()
export class Dispatcher {
  constructor(
    private readonly access: Access,
    private readonly authorizations: Authorizations,
    private readonly lister: Lister,
    private readonly reader: Reader,
    private readonly reviews: Reviews,
    private readonly services: Services,
    private readonly store: EventStore,
    private readonly usage: ProjectUsage,
  ) {}

  /** Throws unless the caller may ask this, and there is such a thing to ask. */
  authorize(caller: Caller, request: ApiRequest): Kind {
    if (asksAboutSelf(request))
      this.access.require(caller.user, { namespace: request.namespace, ...SELF_REVIEW });
    else if (!isLogout(caller, request)) this.access.require(caller.user, attributesOf(request));
    return kindOf(request);
  }

  /** The same call, for a request that lasts: its `readmit` authorizes the request again. */
  reauthorizing({ caller, share, readmit }: Call, request: ApiRequest): Call {
    const reauthorize = async () => {
      const again = await readmit();
      this.authorize(again, request);
      return again;
    };
    return { caller, share, readmit: reauthorize };
  }

  /** For every verb but `watch`. The reply's body may be a value, `JsonText` or `JsonPieces`. */
  run(call: Call, request: ApiRequest): Promise<ResourceReply> {
    const { caller } = call;
    const kind = this.authorize(caller, request);
    const isRead = request.verb === 'get' || request.verb === 'list';
    if (isRead && kind.storage.type !== 'computed')
      return this.reader.read(this.reauthorizing(call, request), kind, request);
    if (kind.storage.type === 'computed' && kind.owner === 'gateway')
      return this.reviews.answer(caller, kind, request);
    return this.forward(call, kind, request);
  }

  /** The answer to a write or a review, as a value. */
  async write(call: Call, request: ApiRequest): Promise<unknown> {
    return JsonText.parsed((await this.run(call, request)).body);
  }

  /** A list of objects without secret fields, in stored form. */
  list(call: Call, request: ApiRequest): Promise<Listed> {
    return this.lister.list(call, this.authorize(call.caller, request), request);
  }

  private async forward(call: Call, kind: Kind, request: ApiRequest): Promise<ResourceReply> {
    const { caller } = call;
    const { verb, namespace, name, labelSelector, fieldSelector } = request;
    if (kind.owner === 'gateway' || verb === 'watch') {
      const why = `Postern does not store ${kind.plural}; they can only be named in roles and reviews`;
      throw new StatusError('MethodNotAllowed', why);
    }
    // Someone else's token is not found, and so cannot be deleted.
    if (kind === UserOAuthAccessToken) await this.reader.requireOwnToken(call, request);
    const mayGrow = kind.storage.type !== 'computed' && verb !== 'delete' && verb !== 'deletecollection';
    const usage = mayGrow && namespace !== undefined ? await this.usage.of(namespace) : undefined;

    const content = request.content?.();
    const attributes = attributesOf(request);
    const creating = { ...attributes, verb: 'create' };
    const mayCreate = verb === 'update' && this.access.decide(caller.user, creating).allowed;
    const rights = isLogout(caller, request)
      ? []
      : [attributes, ...(mayCreate && kind.createOnUpdate ? [creating] : [])];
    const { requestId, position, user, impersonator } = caller;
    const authorization = this.authorizations.of(caller, rights, usage);
    const context = { requestId, position, user, impersonator, authorization };
    const command = {
      context,
      kind: kindId(kind),
      verb,
      namespace,
      name,
      labelSelector,
      fieldSelector,
      mayCreate,
    };
    const reply = await this.services.forward(runResourceCommand(kind.owner), { ...command, ...content });

    if (verb === 'get' && request.table)
      return { ...reply, body: tableOf(kind, JsonText.parsed(reply.body) as ApiObject, request.table) };
    return verb === 'create' && !content?.dryRun ? awaitNewProject(this.store, kind, reply) : reply;
  }
}

/** A token may always delete itself, whatever its scopes. */
function isLogout({ tokenName }: Caller, { verb, group, resource, name }: ApiRequest): boolean {
  if (verb !== 'delete' || name === undefined || name !== tokenName) return false;
  return [OAuthAccessToken, UserOAuthAccessToken].some(
    (kind) => kind.group === group && kind.plural === resource,
  );
}
