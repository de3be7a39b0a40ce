import { LimitExceeded } from '@postern/flow-control';
import { JsonText } from '@postern/runtime';

/** What is read before it is known who sends it, and all that an anonymous caller may send. */
export const SMALL_BODY_BYTES = 16 * 1024;
/** What the gateway parses on its main thread: reviews, DeleteOptions and gRPC messages. */
export const PARSED_BODY_BYTES = 256 * 1024;

export const bodyTooLarge = (what: string, bytes: number) =>
  new LimitExceeded('body size', `${what} is larger than ${bytes} bytes`, 'RequestEntityTooLarge');

export const anonymousBodyTooLarge = () => bodyTooLarge('the body of an anonymous request', SMALL_BODY_BYTES);

const parsed = new WeakMap<JsonText, unknown>();

/** A decoded body as a value, for one that the gateway must read and cannot just pass on. */
export function parsedBody(body: unknown): unknown {
  if (!(body instanceof JsonText)) return body;
  if (body.bytes.length > PARSED_BODY_BYTES)
    throw bodyTooLarge('the body of a review or a deletion', PARSED_BODY_BYTES);
  if (!parsed.has(body)) parsed.set(body, JsonText.parsed(body));
  return parsed.get(body);
}
