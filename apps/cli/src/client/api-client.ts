import { type ApiObject, apiVersionOf, type Kind } from '@postern/api';
import { z } from 'zod';
import { CommandError } from '../command-error.js';
import { warn } from '../terminal/print.js';
import { type Connection, resolveConnection } from './connection.js';
import type { ClientOptions } from './options.js';
import { requirePostern } from './recognition.js';
import { parseJson, Transport } from './transport.js';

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

/** For `catch`: nothing in place of a refusal with one of these codes. */
export function ignoring(...codes: number[]) {
  return (error: unknown): undefined => {
    if (error instanceof ApiError && codes.includes(error.code)) return undefined;
    throw error;
  };
}

export async function connect(options: ClientOptions): Promise<ApiClient> {
  return ApiClient.open(await resolveConnection(options));
}

/** Objects are read and written in the connection's project, unless their metadata names another. */
export class ApiClient {
  private constructor(
    readonly connection: Connection,
    private readonly transport: Transport,
  ) {}

  /** The only way to a first client, so that no command can talk to a server that is not Postern. */
  static async open(connection: Connection): Promise<ApiClient> {
    const transport = new Transport(connection.tls);
    await requirePostern(connection, transport);
    return new ApiClient(connection, transport);
  }

  withToken(token: string): ApiClient {
    return new ApiClient({ ...this.connection, token }, this.transport);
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

  /** Posts a question, such as a review, and gives the object with its answer. */
  async ask<T extends ApiObject & { status?: object }>(kind: Kind<T>, spec?: object) {
    const { status, ...question } = await this.create(kind, { spec });
    if (!status) throw new CommandError(`the server's ${kind.kind} has no status`);
    return { ...question, status: status as NonNullable<T['status']> };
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
      warn(/"(.*)"/.exec(warning)?.[1]?.replace(/\\(.)/g, '$1') ?? warning);
    const answer = parseJson(text);
    if (statusCode < 300 && answer !== undefined) return answer;
    if (statusCode === 401)
      throw new ApiError(401, 'Unauthorized', 'you must be logged in to the server (Unauthorized)');
    const { data } = failure.safeParse(answer);
    const message =
      data?.message ?? `${this.connection.server} answered HTTP ${statusCode}, and not as Postern does`;
    throw new ApiError(statusCode, data?.reason ?? '', message);
  }

  private exchange(method: string, path: string, body: unknown) {
    const { server, token, impersonate } = this.connection;
    const type = method === 'PATCH' ? 'application/merge-patch+json' : 'application/json';
    const headers = {
      accept: 'application/json',
      ...(body !== undefined && { 'content-type': type }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...(impersonate && {
        'impersonate-user': toWire(impersonate.user),
        'impersonate-group': impersonate.groups.map(toWire),
      }),
    };
    return this.transport.exchange(server + path, { method, headers, body: JSON.stringify(body) });
  }
}

/** Node.js writes a header as Latin-1, and the server reads UTF-8. */
const toWire = (text: string) => Buffer.from(text).toString('latin1');
