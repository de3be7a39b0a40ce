import type { ServiceDefinition } from '@grpc/grpc-js';
import { badRequest, LIMITS } from '@postern/api';
import protobuf from 'protobufjs';
import { bodyTooLarge, PARSED_BODY_BYTES } from '../../request/body-limits.js';

/** A message that has not been decoded yet. The library would decode it at once, whoever sends it. */
export class EncodedMessage<Message> {
  constructor(
    readonly bytes: Buffer,
    private readonly deserialize: (bytes: Buffer) => Message,
  ) {}

  decode(): Message {
    if (this.bytes.length > PARSED_BODY_BYTES) throw bodyTooLarge('a message or a check', PARSED_BODY_BYTES);
    return wellFormed(() => this.deserialize(this.bytes));
  }

  /** A batch as messages of one field each, since a protobuf message is the same as its fields joined. */
  split(): EncodedMessage<Message>[] {
    const reader = protobuf.Reader.create(this.bytes);
    const fields: EncodedMessage<Message>[] = [];
    for (let from = 0; from < reader.len; from = reader.pos) {
      wellFormed(() => reader.skipType(reader.uint32() & 7));
      fields.push(new EncodedMessage(this.bytes.subarray(from, reader.pos), this.deserialize));
      if (fields.length > LIMITS.checksPerBatch)
        throw badRequest(`a batch may have at most ${LIMITS.checksPerBatch} checks`);
    }
    return fields;
  }
}

function wellFormed<Result>(read: () => Result): Result {
  try {
    return read();
  } catch {
    throw badRequest('the message is not valid protobuf');
  }
}

/** The same service, with each request passed through `wrap` in place of being decoded. */
export function withRequests(
  service: ServiceDefinition,
  wrap: (request: EncodedMessage<unknown>) => unknown,
): ServiceDefinition {
  const methods = Object.entries(service).map(([name, method]) => {
    const requestDeserialize = (bytes: Buffer) => wrap(new EncodedMessage(bytes, method.requestDeserialize));
    return [name, { ...method, requestDeserialize }] as const;
  });
  return Object.fromEntries(methods);
}
