import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { credentialsOf } from '../authentication/credentials.js';
import { Gate } from '../authentication/gate.js';
import { newRequestId } from '../requests/request-id.js';
import { Access } from './access.js';

/** Guards a controller's route as RBAC guards any path that is not a resource. */
@Injectable()
export class PathGuard {
  constructor(
    private readonly gate: Gate,
    private readonly access: Access,
  ) {}

  /** Passes the read barrier, and throws unless the caller may use this method on this path. */
  async require({ raw, method, routeOptions }: FastifyRequest): Promise<void> {
    const { user } = await this.gate.admit(credentialsOf(raw), newRequestId());
    this.access.require(user, { verb: method.toLowerCase(), path: routeOptions.url ?? '' });
  }
}
