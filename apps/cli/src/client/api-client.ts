import { type ApiObject, apiVersionOf, type Kind } from '@postern/api';
import { Agent, EnvHttpProxyAgent, request } from 'undici';
import { z } from 'zod';
import { CommandError } from '../command-error.js';
import { type Connection, resolveConnection } from './connection.js';
import type { ClientOptions } from './options.js';

const failure = z.object({ message: z.string(), reason: z.string().default('') });

/** The server's refusal, in the server's words. */
export class ApiError extends CommandError {
  constructor(
    readonly code: number,
    readonly reason: string,
    message: string,
  ) {
    super(message);
  }
}

export async function connect(options: ClientOptions): Promise<ApiClient> {
  return new ApiClient(await resolveConnection(options));
}

/** Objects are read and written in the connection's project, unless their metadata names another. */
export class ApiClient {
  private readonly dispatcher;

  constructor(readonly connection: Connection) {
    const { server, tls } = connection;
    const isLocal = /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(server).hostname);
    this.dispatcher = isLocal
      ? new Agent({ connect: tls })
      : new EnvHttpProxyAgent({ connect: tls, requestTls: tls });
  }

  async get<T extends ApiObject>(kind: Kind<T>, name: string): Promise<T> {
    return (await this.send('GET', this.pathOf(kind, name))) as T;
  }

  async list<T extends ApiObject>(kind: Kind<T>, query: Record<string, string> = {}): Promise<T[]> {
    const path = `${this.pathOf(kind)}?${String(new URLSearchParams(query))}`;
    return ((await this.send('GET', path)) as { items: T[] }).items;
  }

  async create<T extends ApiObject>(
    kind: Kind<T>,
    fields: { metadata?: Partial<ApiObject['metadata']>; [field: string]: unknown },
  ): Promise<T> {
    const path = this.pathOf(kind, undefined, fields.metadata?.namespace);
    return (await this.send('POST', path, {
      apiVersion: apiVersionOf(kind),
      kind: kind.kind,
      ...fields,
    })) as T;
  }

  pathOf(kind: Kind, name?: string, namespace = this.connection.namespace): string {
    const scope = kind.namespaced ? ['namespaces', namespace] : [];
    const segments = [...scope, kind.plural, ...(name === undefined ? [] : [name])].map(encodeURIComponent);
    return `/${kind.group ? 'apis' : 'api'}/${apiVersionOf(kind)}/${segments.join('/')}`;
  }

  /** Any request; a PATCH is a merge patch. Prints warnings, and throws an {@link ApiError} for a refusal. */
  async send(method: string, path: string, body?: unknown): Promise<unknown> {
    const { statusCode, headers, text } = await this.exchange(method, path, body);
    for (const warning of [headers.warning ?? []].flat())
      console.error(`Warning: ${/"(.*)"/.exec(warning)?.[1]?.replace(/\\(.)/g, '$1') ?? warning}`);
    const answer = parseJson(text);
    if (statusCode < 300 && answer !== undefined) return answer;
    if (statusCode === 401)
      throw new ApiError(401, 'Unauthorized', 'you must be logged in to the server (Unauthorized)');
    const { data } = failure.safeParse(answer);
    const message =
      data?.message ?? `${this.connection.server} answered HTTP ${statusCode}, and not as Postern does`;
    throw new ApiError(statusCode, data?.reason ?? '', message);
  }

  private async exchange(method: string, path: string, body: unknown) {
    const { server, token } = this.connection;
    const type = method === 'PATCH' ? 'application/merge-patch+json' : 'application/json';
    const headers = {
      accept: 'application/json',
      ...(body !== undefined && { 'content-type': type }),
      ...(token && { authorization: `Bearer ${token}` }),
    };
    try {
      const { dispatcher } = this;
      const response = await request(server + path, {
        method,
        headers,
        body: JSON.stringify(body),
        dispatcher,
      });
      return { ...response, text: await response.body.text() };
    } catch (error) {
      throw new CommandError(`cannot reach ${server}: ${causeOf(error)}`);
    }
  }
}

function causeOf(error: unknown): string {
  // A name with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError) return causeOf(error.errors.at(-1));
  return error instanceof Error ? error.message.trim() : String(error);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
