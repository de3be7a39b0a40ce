import type { ServiceDefinition } from '@grpc/grpc-js';
import { badRequest, LIMITS } from '@postern/api';
import protobuf from 'protobufjs';
import { bodyTooLarge, PARSED_BODY_BYTES } from '../bodies/body-limits.js';

/** A message that has not been decoded yet. The library would decode it at once, whoever sends it. */
export class Encoded<Message> {
  constructor(
    readonly bytes: Buffer,
    private readonly deserialize: (bytes: Buffer) => Message,
  ) {}

  decode(): Message {
    if (this.bytes.length > PARSED_BODY_BYTES) throw bodyTooLarge('a message or a check', PARSED_BODY_BYTES);
    return wellFormed(() => this.deserialize(this.bytes));
  }

  /** A batch as messages of one field each, since a protobuf message is the same as its fields joined. */
  split(): Encoded<Message>[] {
    const reader = protobuf.Reader.create(this.bytes);
    const fields: Encoded<Message>[] = [];
    for (let from = 0; from < reader.len; from = reader.pos) {
      wellFormed(() => reader.skipType(reader.uint32() & 7));
      if (
        fields.push(new Encoded(this.bytes.subarray(from, reader.pos), this.deserialize)) >
        LIMITS.checksPerBatch
      )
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
  wrap: (request: Encoded<unknown>) => unknown,
): ServiceDefinition {
  const methods = Object.entries(service).map(([name, method]) => {
    const requestDeserialize = (bytes: Buffer) => wrap(new Encoded(bytes, method.requestDeserialize));
    return [name, { ...method, requestDeserialize }] as const;
  });
  return Object.fromEntries(methods);
}
