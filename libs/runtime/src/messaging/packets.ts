/**
 * Nest's packets as JSON. A message's `body` comes last, after the packet's only line break,
 * so that it can be put in and cut out as {@link JsonText}. Any JSON parser still reads the whole.
 */
import type { Deserializer, Serializer } from '@nestjs/microservices';
import { isJsonObject, StatusError } from '@postern/api';
import { JsonText } from './json-text.js';

/** What NATS must allow. */
export const MAX_MESSAGE_BYTES = 8 * 1024 * 1024;
/** The body of a smaller reply is parsed at once. */
const LARGE_BYTES = 64 * 1024;
const BODY_START = '\n"body":';
const BODY_END = '}}';

type Packet = Record<string, unknown>;

const tooLarge = (what: string, advice = '') =>
  new StatusError('RequestEntityTooLarge', `the ${what} is larger than ${MAX_MESSAGE_BYTES} bytes${advice}`);

function encode(packet: Packet, field: 'data' | 'response'): Buffer {
  const { [field]: message, ...envelope } = packet;
  if (!isJsonObject(message) || message.body === undefined) return Buffer.from(JSON.stringify(packet));
  const { body, ...rest } = message;
  const head = JSON.stringify({ ...envelope, [field]: rest }).slice(0, -BODY_END.length);
  return Buffer.concat([
    Buffer.from(head + (head.endsWith('{') ? '' : ',') + BODY_START),
    body instanceof JsonText ? body.bytes : Buffer.from(JSON.stringify(body)),
    Buffer.from(BODY_END),
  ]);
}

export const requestSerializer: Serializer<Packet, { data: Buffer }> = {
  serialize(packet) {
    const data = encode(packet, 'data');
    if (data.length > MAX_MESSAGE_BYTES) throw tooLarge('request');
    return { data };
  },
};

/** Nest would only log a reply that NATS refuses, and leave the caller waiting. */
export const replySerializer: Serializer<Packet, { data: Buffer }> = {
  serialize(packet) {
    const data = encode(packet, 'response');
    if (data.length <= MAX_MESSAGE_BYTES) return { data };
    const err = tooLarge('answer', '; ask for less').toStatus();
    return { data: encode({ id: packet.id, isDisposed: true, err }, 'response') };
  },
};

export const replyDeserializer: Deserializer<Uint8Array, Packet> = {
  deserialize(data) {
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
    const at = bytes.length > LARGE_BYTES ? bytes.indexOf(BODY_START) : -1;
    if (at < 0) return JSON.parse(bytes.toString()) as Packet;
    const start = at + BODY_START.length;
    const packet = JSON.parse(`${bytes.toString('utf8', 0, start)}null${BODY_END}`) as { response: Packet };
    packet.response.body = new JsonText(bytes.subarray(start, -BODY_END.length));
    return packet;
  },
};
