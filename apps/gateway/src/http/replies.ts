import type { StatusError } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import type { FastifyReply } from 'fastify';

/** With more, the headers would outgrow what clients accept. */
const MAX_WARNINGS = 20;
const MAX_WARNING_LENGTH = 500;

export function sendReply(reply: FastifyReply, { code, body, warnings }: ResourceReply): void {
  if (warnings?.length) reply.header('warning', warnings.slice(0, MAX_WARNINGS).map(warningHeader));
  // Without a serializer Fastify adds a charset to the type, which some releases of oc and kubectl refuse.
  reply.code(code).header('content-type', 'application/json').serializer(JSON.stringify).send(body);
}

export function sendRefusal(reply: FastifyReply, refusal: StatusError): void {
  const retryAfter = refusal.details?.retryAfterSeconds;
  if (retryAfter) reply.header('retry-after', retryAfter);
  sendReply(reply, { code: refusal.code, body: refusal.toStatus() });
}

/** A warning may quote a user's text, and a header holds only printable ASCII. */
function warningHeader(text: string): string {
  const printable = text
    .slice(0, MAX_WARNING_LENGTH)
    .replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `299 - "${printable.replace(/["\\]/g, '\\$&')}"`;
}
