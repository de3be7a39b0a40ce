import { Injectable } from '@nestjs/common';
import type { Kind } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { JsonText } from '@postern/runtime';
import { Authorizer } from '../../authorization/authorizer.js';
import { WriteAuthorizer } from '../../authorization/write-authorizer.js';
import { rejectWriteOfAbsent } from '../../dispatch/reads/absent-kinds.js';
import { convertReply } from '../../dispatch/reads/conversions.js';
import { Reader, type ListPage } from '../../dispatch/reads/reader.js';
import { Forwarder } from '../../dispatch/writes/forwarder.js';
import type { ApiRequest } from '../../request/api-request.js';
import type { Call, Caller } from '../../request/call.js';
import { Reviews } from './reviews.js';

/** Authorizes a request about a resource, and dispatches it: to a review, the reader or the kind's owner. */
@Injectable()
export class ResourceHandler {
  constructor(
    private readonly authorizer: Authorizer,
    private readonly writeAuthorizer: WriteAuthorizer,
    private readonly reviews: Reviews,
    private readonly reader: Reader,
    private readonly forwarder: Forwarder,
  ) {}

  /** For every verb but `watch`. The reply's body may be a value, `JsonText` or `JsonStream`. */
  handle(call: Call, request: ApiRequest): Promise<ResourceReply> {
    const { caller } = call;
    const kind = this.authorizer.authorize(caller, request);
    const isRead = request.verb === 'get' || request.verb === 'list';
    const isAbsent = kind.storage.type === 'absent';
    if (isAbsent) rejectWriteOfAbsent(kind, request);
    if (isAbsent || (isRead && kind.storage.type !== 'computed'))
      return this.reader.read(this.authorizer.reauthorizing(call, kind, request));
    const isReview = kind.storage.type === 'computed' && kind.owner === 'gateway';
    const reply = isReview ? this.reviews.create(call, kind, request) : this.forward(caller, kind, request);
    const { conversion } = request;
    return conversion ? reply.then((plain) => convertReply(kind, conversion, plain)) : reply;
  }

  /** The result of a write or a review, as a value. */
  async write(call: Call, request: ApiRequest): Promise<unknown> {
    return JsonText.parsed((await this.handle(call, request)).body);
  }

  /** A list of objects without secret fields, in stored form. */
  list(call: Call, request: ApiRequest): Promise<ListPage> {
    const kind = this.authorizer.authorize(call.caller, request);
    return this.reader.list(this.authorizer.reauthorizing(call, kind, request));
  }

  private async forward(caller: Caller, kind: Kind, request: ApiRequest): Promise<ResourceReply> {
    const { owner, command, usage } = await this.forwarder.prepare(caller, kind, request);
    const { authorization, mayCreate } = this.writeAuthorizer.authorize(caller, kind, request, command.verb);
    const { requestId, position, user, impersonator, tokenRequesters, cluster } = caller;
    const context = {
      requestId,
      position,
      user,
      impersonator,
      tokenRequesters,
      cluster,
      authorization: { ...authorization, usage },
    };
    return this.forwarder.send(kind, owner, { context, mayCreate, ...command });
  }
}
