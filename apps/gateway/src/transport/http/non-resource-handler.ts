import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Authorizer } from '../../authorization/authorizer.js';
import type { Caller } from '../../request/call.js';
import { Pipeline } from '../pipeline/pipeline.js';
import type { Cost } from '../pipeline/request-queues.js';
import { incomingOf } from './http-request.js';

/** Runs a controller's route through the pipeline, and authorizes it as a non-resource URL. */
@Injectable()
export class NonResourceHandler {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly authorizer: Authorizer,
  ) {}

  /** Passes the read barrier, and calls `respond` if the caller may use this method on this path. */
  handle<T>(request: FastifyRequest, respond: (caller: Caller) => Promise<T> | T, cost?: Cost): Promise<T> {
    const { method, routeOptions } = request;
    return this.pipeline.run(incomingOf(request), {
      cost,
      handle: ({ caller }) => {
        this.authorizer.require(caller.user, { verb: method.toLowerCase(), path: routeOptions.url ?? '' });
        return respond(caller);
      },
    });
  }
}
