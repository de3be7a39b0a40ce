import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { ClientNats } from '@nestjs/microservices';
import { EmptyResponseException } from '@nestjs/microservices/errors/empty-response.exception.js';
import {
  isJsonObject,
  isStatusError,
  StatusError,
  unavailable,
  type Reason,
  type StatusDetails,
} from '@postern/api';
import type { Message } from '@postern/contracts';
import type { ConnectionOptions } from 'nats';
import { firstValueFrom, timeout } from 'rxjs';
import { JsonText } from './json-text.js';
import { NATS_OPTIONS } from './nats-options.js';
import { replyDeserializer, requestSerializer } from './packets.js';

const DEFAULT_TIMEOUT_MS = 15_000;
/** NATS says at once that nobody listens. A deployment may never have had this service. */
const NO_CLUSTERS_SERVICE =
  'the clusters service is not running: start it with "postern serve clusters", or unset POSTERN_CLUSTERS_SERVICE';

/** Sends commands and queries to the other services. */
@Injectable()
export class RpcClient implements OnApplicationShutdown {
  private readonly client: ClientNats;

  constructor(@Inject(NATS_OPTIONS) options: ConnectionOptions) {
    this.client = new ClientNats({
      ...options,
      serializer: requestSerializer,
      deserializer: replyDeserializer,
    });
  }

  /** Throws the owner's own {@link StatusError}, or a 503 if no reply came. */
  async send<Request, Reply>(
    message: Message<Request, Reply>,
    request: NoInfer<Request>,
    timeoutMs?: number,
  ): Promise<Reply> {
    const reply = await this.sendRaw(message, request, timeoutMs);
    return isJsonObject(reply) && reply.body ? { ...reply, body: JsonText.parsed(reply.body) } : reply;
  }

  /** As `send`, but the `body` of a large reply stays {@link JsonText}. */
  async sendRaw<Request, Reply>(
    { owner, subject }: Message<Request, Reply>,
    request: NoInfer<Request>,
    timeoutMs = DEFAULT_TIMEOUT_MS,
  ): Promise<Reply> {
    try {
      return await firstValueFrom(this.client.send<Reply>(subject, request).pipe(timeout(timeoutMs)));
    } catch (error) {
      if (isStatusError(error)) throw error;
      if (isStatus(error)) throw new StatusError(error.reason, error.message, error.details);
      if (owner === 'clusters' && error instanceof EmptyResponseException)
        throw unavailable(NO_CLUSTERS_SERVICE, error);
      throw unavailable(`the ${owner} service did not answer`, error);
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await this.client.close();
  }
}

function isStatus(error: unknown): error is { reason: Reason; message: string; details?: StatusDetails } {
  return typeof error === 'object' && error !== null && 'kind' in error && error.kind === 'Status';
}
