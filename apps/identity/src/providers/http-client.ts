import { EnvHttpProxyAgent, fetch, type RequestInit, type Response } from 'undici';
import type { z } from 'zod';

export type Fetch = (url: string | URL, request?: RequestInit) => Promise<Response>;

const MAX_RESPONSE_BYTES = 4 * 1024 * 1024;

/** A fetch that obeys `HTTPS_PROXY` and `NO_PROXY`, and limits time and size. `ca` replaces the system's roots. */
export function createFetch(ca: string | undefined, timeoutMs: number): Fetch {
  const dispatcher = new EnvHttpProxyAgent({ connect: { ca }, maxResponseSize: MAX_RESPONSE_BYTES });
  return async (url, request) => {
    const signal = AbortSignal.timeout(timeoutMs);
    try {
      // A redirect could carry a client secret or a token to another host.
      return await fetch(url, { ...request, dispatcher, signal, redirect: 'manual' });
    } catch (error) {
      const { host } = new URL(url);
      if (signal.aborted) throw new Error(`${host} did not answer within ${timeoutMs / 1000} s`);
      throw new Error(`cannot reach ${host}`, { cause: error });
    }
  };
}

/** Parses the body of a 200 response. An error never quotes the body, which may hold a token. */
export async function readJson<T>(response: Response, schema: z.ZodType<T>): Promise<T> {
  const text = await response.text();
  if (response.status !== 200) throw new Error(`${response.url} answered HTTP ${response.status}`);
  const parsed = schema.safeParse(parseJson(text, response.url));
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
  throw new Error(`${response.url} sent an unexpected response: ${problems.join('; ')}`);
}

function parseJson(text: string, url: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`${url} did not respond with JSON`);
  }
}
