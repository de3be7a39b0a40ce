import type { StatusError } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import type { FastifyReply } from 'fastify';

/** With more, the headers would outgrow what clients accept. */
const MAX_WARNINGS = 20;
const MAX_WARNING_LENGTH = 500;

/** Fastify adds a charset to the type of a string, and some releases of oc and kubectl then refuse the answer. */
export const jsonBytes = (body: object) => Buffer.from(JSON.stringify(body));

export function sendReply(reply: FastifyReply, { code, body, warnings }: ResourceReply): void {
  if (warnings?.length) reply.header('warning', warnings.slice(0, MAX_WARNINGS).map(warningHeader));
  reply.code(code).header('content-type', 'application/json').send(jsonBytes(body));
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
