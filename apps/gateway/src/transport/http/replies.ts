import type { OutgoingHttpHeaders } from 'node:http';
import type { StatusError } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import type { Share } from '@postern/flow-control';
import { JsonText } from '@postern/runtime';
import type { FastifyReply } from 'fastify';
import { JsonStream, type JsonFragment } from '../../dispatch/reads/json-stream.js';
import { flushed } from './connection.js';
import { Gzip, MIN_GZIP_BYTES } from './gzip.js';
import { JsonToYaml } from './json-to-yaml.js';

/** With more, the headers would outgrow what clients accept. */
const MAX_WARNINGS = 20;
const MAX_WARNING_LENGTH = 500;

export type Format = 'json' | 'yaml';

interface Encoding {
  format: Format;
  /** Set if a large response may be compressed: whose time that uses. */
  gzipShare?: Share;
}

/** Resolves once a large response has left the process. */
export function sendReply(
  reply: FastifyReply,
  { code, body, warnings }: ResourceReply,
  encoding: Encoding,
): Promise<void> | void {
  if (warnings?.length) reply.header('warning', warnings.slice(0, MAX_WARNINGS).map(warningHeader));
  if (body instanceof JsonStream) return sendFragments(reply, code, body.fragments, encoding);
  if (body instanceof JsonText)
    return sendFragments(reply, code, [{ text: body.bytes, isLast: true }], encoding);
  sendValue(reply, code, body, encoding.format);
}

export function sendError(reply: FastifyReply, error: StatusError, format: Format = 'json'): void {
  // The client must not mistake a partial response for a complete one.
  if (reply.raw.headersSent) return void reply.request.raw.socket.destroy();
  const retryAfter = error.details?.retryAfterSeconds;
  if (retryAfter) reply.header('retry-after', retryAfter);
  sendValue(reply, error.code, error.toStatus(), format);
}

const toYaml = (value: unknown) => new JsonToYaml().convert(JSON.stringify(value));

function sendValue(reply: FastifyReply, code: number, body: object, format: Format): void {
  // Without a serializer Fastify adds a charset to the type, which some releases of oc and kubectl refuse.
  const serializer = format === 'json' ? JSON.stringify : toYaml;
  reply.code(code).header('content-type', `application/${format}`).serializer(serializer).send(body);
}

/** Nothing is sent before the first fragment exists, so most failures still get a status of their own. */
export async function sendFragments(
  reply: FastifyReply,
  code: number,
  fragments: AsyncIterable<JsonFragment> | JsonFragment[],
  { format, gzipShare, type = `application/${format}` }: Encoding & { type?: string },
) {
  const { raw: response } = reply;
  const { socket } = reply.request.raw;
  const yaml = format === 'yaml' ? new JsonToYaml() : undefined;
  let gzip: Gzip | undefined;
  for await (const { text, isLast } of fragments) {
    if (!response.headersSent && gzipShare && text.length >= MIN_GZIP_BYTES) gzip = new Gzip(gzipShare);
    const formatted = yaml ? yaml.convert(text.toString()) : text;
    const content = gzip ? await gzip.compress(Buffer.from(formatted), isLast) : formatted;
    if (!response.headersSent) {
      if (gzip)
        reply.header('content-encoding', 'gzip').header('vary', reply.getHeader('vary') ?? 'Accept-Encoding');
      if (isLast) reply.header('content-length', Buffer.byteLength(content));
      reply.header('content-type', type).hijack();
      response.writeHead(code, reply.getHeaders() as OutgoingHttpHeaders);
    }
    await flushed(socket, (done) => (isLast ? response.end(content, done) : response.write(content, done)));
    if (socket.destroyed) return;
  }
}

/** A warning may quote a user's text, and a header holds only printable ASCII. */
export function warningHeader(text: string): string {
  const printable = text
    .slice(0, MAX_WARNING_LENGTH)
    .replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `299 - "${printable.replace(/["\\]/g, '\\$&')}"`;
}
