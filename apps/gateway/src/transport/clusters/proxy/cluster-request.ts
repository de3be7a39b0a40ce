import type { FastifyReply } from 'fastify';
import type { HttpRequest } from '../../http/http-request.js';
import type { ClusterUrl } from './cluster-url.js';

/** A request under `/clusters/<name>`. It has not been authenticated, and the cluster may not exist. */
export interface ClusterRequest extends ClusterUrl {
  incoming: HttpRequest;
  reply: FastifyReply;
}
