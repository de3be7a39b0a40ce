import type { OutgoingHttpHeaders } from 'node:http';
import type { StatusError } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { JsonText } from '@postern/runtime';
import type { FastifyReply } from 'fastify';
import { JsonStream, type JsonFragment } from '../../dispatch/reads/json-stream.js';
import { flushed } from './connection.js';

/** With more, the headers would outgrow what clients accept. */
const MAX_WARNINGS = 20;
const MAX_WARNING_LENGTH = 500;

/** Resolves once a large response has left the process. */
export function sendReply(
  reply: FastifyReply,
  { code, body, warnings }: ResourceReply,
): Promise<void> | void {
  if (warnings?.length) reply.header('warning', warnings.slice(0, MAX_WARNINGS).map(warningHeader));
  if (body instanceof JsonStream) return sendFragments(reply, code, body.fragments);
  if (body instanceof JsonText) return sendFragments(reply, code, [{ text: body.bytes, isLast: true }]);
  sendJson(reply, code, body);
}

export function sendError(reply: FastifyReply, error: StatusError): void {
  // The client must not mistake a partial response for a complete one.
  if (reply.raw.headersSent) return void reply.request.raw.socket.destroy();
  const retryAfter = error.details?.retryAfterSeconds;
  if (retryAfter) reply.header('retry-after', retryAfter);
  sendJson(reply, error.code, error.toStatus());
}

function sendJson(reply: FastifyReply, code: number, body: object): void {
  // Without a serializer Fastify adds a charset to the type, which some releases of oc and kubectl refuse.
  reply.code(code).header('content-type', 'application/json').serializer(JSON.stringify).send(body);
}

/** Nothing is sent before the first fragment exists, so most failures still get a status of their own. */
async function sendFragments(
  reply: FastifyReply,
  code: number,
  fragments: AsyncIterable<JsonFragment> | JsonFragment[],
) {
  const { raw: response } = reply;
  const { socket } = reply.request.raw;
  for await (const { text, isLast } of fragments) {
    if (!response.headersSent) {
      if (isLast) reply.header('content-length', Buffer.byteLength(text));
      reply.header('content-type', 'application/json').hijack();
      response.writeHead(code, reply.getHeaders() as OutgoingHttpHeaders);
    }
    await flushed(socket, (done) => (isLast ? response.end(text, done) : response.write(text, done)));
    if (socket.destroyed) return;
  }
}

/** A warning may quote a user's text, and a header holds only printable ASCII. */
function warningHeader(text: string): string {
  const printable = text
    .slice(0, MAX_WARNING_LENGTH)
    .replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `299 - "${printable.replace(/["\\]/g, '\\$&')}"`;
}
