import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { credentialsOf } from '../authentication/credentials.js';
import { Gate } from '../authentication/gate.js';
import { attemptOf } from '../http/attempts.js';
import { Access } from './access.js';

/** Guards a controller's route as RBAC guards any path that is not a resource. */
@Injectable()
export class PathGuard {
  constructor(
    private readonly gate: Gate,
    private readonly access: Access,
  ) {}

  /** Passes the read barrier, and throws unless the caller may use this method on this path. */
  async require(request: FastifyRequest): Promise<void> {
    const { raw, method, routeOptions } = request;
    const attempt = attemptOf(request);
    attempt.caller = await this.gate.admit(credentialsOf(raw), attempt.requestId);
    this.access.require(attempt.caller.user, { verb: method.toLowerCase(), path: routeOptions.url ?? '' });
  }
}
