import { z } from 'zod';
import { KubernetesError } from './errors.js';

/** An error's message is shown in a Cluster's status, and so enters the log. */
const MAX_MESSAGE_LENGTH = 1_000;
const NEWLINE = 0x0a;

const failure = z.object({
  code: z.number().optional(),
  reason: z.string().default(''),
  message: z.string(),
});

/** `undefined` unless it is a JSON object. */
export function parseObject(bytes: Buffer): object | undefined {
  try {
    const value: unknown = JSON.parse(bytes.toString());
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Quotes only a Status, and never the token, which a proxy in front of the cluster might echo. */
export function errorOf(code: number, body: unknown, token: string): KubernetesError {
  const { data } = failure.safeParse(body);
  if (!data)
    return new KubernetesError(code, '', `the server answered HTTP ${code}, and not as Kubernetes does`);
  const message = data.message.replaceAll(token, '(the token)').slice(0, MAX_MESSAGE_LENGTH);
  return new KubernetesError(data.code ?? code, data.reason, message);
}

export const TOO_LARGE = 'ResponseTooLarge';

/** The cluster has answered, so this is no outage, which would hold up the work for every project. */
export const tooLarge = (limit: string) =>
  new KubernetesError(502, TOO_LARGE, `the response is larger than ${limit}`);

export async function readAll(body: AsyncIterable<Buffer>, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of body) {
    if ((bytes += chunk.length) > limit) throw tooLarge(`${limit} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The complete lines of a stream, each of at most `limit` bytes. */
export async function* readLines(body: AsyncIterable<Buffer>, limit: number): AsyncGenerator<Buffer> {
  let pending: Buffer[] = [];
  let bytes = 0;
  for await (let chunk of body) {
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE)) {
      if (bytes + end > 0) yield Buffer.concat([...pending, chunk.subarray(0, end)]);
      [pending, bytes, chunk] = [[], 0, chunk.subarray(end + 1)];
    }
    if ((bytes += chunk.length) > limit) throw tooLarge(`${limit} bytes`);
    pending.push(chunk);
  }
}
