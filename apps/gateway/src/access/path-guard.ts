import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { incomingOf } from '../http/incoming.js';
import { Pipeline } from '../requests/pipeline.js';
import type { Cost } from '../shares/queues.js';
import { Access } from './access.js';

/** Guards a controller's route as RBAC guards any path that is not a resource. */
@Injectable()
export class PathGuard {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly access: Access,
  ) {}

  /** Passes the read barrier, and answers if the caller may use this method on this path. */
  run<Answer>(request: FastifyRequest, answer: () => Promise<Answer> | Answer, cost?: Cost): Promise<Answer> {
    const { method, routeOptions } = request;
    return this.pipeline.run(incomingOf(request), {
      cost,
      dispatch: ({ caller }) => {
        this.access.require(caller.user, { verb: method.toLowerCase(), path: routeOptions.url ?? '' });
        return answer();
      },
    });
  }
}
