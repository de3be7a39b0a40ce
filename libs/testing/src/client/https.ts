import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { request, type RequestOptions } from 'node:https';
import { text } from 'node:stream/consumers';

export interface HttpResponse {
  status: number;
  headers: IncomingHttpHeaders;
  /** Parsed if it is JSON, else the same as `text`. */
  body: unknown;
  text: string;
}

/** Sends a request and resolves at the headers. It follows no redirect. */
export function open(
  url: URL,
  options: RequestOptions,
  body?: string | Uint8Array,
): Promise<IncomingMessage> {
  const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) };
  return new Promise((resolve, reject) => {
    request(url, { ...options, headers: Object.assign(length, options.headers) }, resolve)
      .on('error', reject)
      .end(body);
  });
}

export async function read(response: IncomingMessage): Promise<HttpResponse> {
  const content = await text(response);
  const isJson = content !== '' && /[/+]json\b/.test(response.headers['content-type'] ?? '');
  return {
    status: response.statusCode ?? 0,
    headers: { ...response.headers },
    body: isJson ? JSON.parse(content) : content,
    text: content,
  };
}

/** Returns the response if it has one of these statuses, and otherwise throws. */
export function expectStatus(answer: HttpResponse, ...statuses: number[]): HttpResponse {
  if (statuses.includes(answer.status)) return answer;
  throw new Error(`expected ${statuses.join(' or ')}, but got ${answer.status}: ${answer.text}`);
}
