import { Reflector } from '@nestjs/core';
import type { ApiRequest } from '../../request/api-request.js';

/** Declares a provider's method as the handler of a method in postern.proto. It gets a Call and the request. */
export const GrpcMethod = Reflector.createDecorator<GrpcMethodOptions>();

export interface GrpcMethodOptions {
  /** `<service>/<method>`, in the package postern.v1. */
  name: string;
  /**
   * The gateway decides a `review` at once, a `batch` gets its checks undecoded, and a `stream` returns a Stream.
   * Any other method gives a function that returns the HTTP request with the same cost.
   */
  type: 'review' | 'batch' | 'stream' | ((request: never) => ApiRequest);
}
