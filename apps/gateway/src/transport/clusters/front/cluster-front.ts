import { Injectable } from '@nestjs/common';
import { ClusterProxy } from '../proxy/cluster-proxy.js';
import type { ClusterRequest } from '../proxy/cluster-request.js';

/** Decides who answers a request under `/clusters/<name>`. */
@Injectable()
export class ClusterFront {
  constructor(private readonly proxy: ClusterProxy) {}

  serve(request: ClusterRequest): Promise<unknown> {
    return this.proxy.forward(request);
  }
}
