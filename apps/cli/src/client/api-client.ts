import { typeMetaOf, type ApiObject, apiVersionOf, type Kind } from '@postern/api';
import { z } from 'zod';
import { CommandError } from '../command-error.js';
import { warn } from '../terminal/print.js';
import { type Connection, resolveConnection, withCredentials } from './connection.js';
import type { ClientOptions } from './options.js';
import { requirePostern } from './server-check.js';
import { splitClusterUrl } from './server-url.js';
import { parseJson, Transport } from './transport.js';

const errorStatus = z.object({ message: z.string(), reason: z.string().default('') });

const NO_SUCH_PATH = 'the server could not find the requested resource';

/** An error response, with the server's message. */
export class ApiError extends CommandError {
  constructor(
    readonly code: number,
    readonly reason: string,
    message: string,
  ) {
    super(message);
  }
}

export function isApiError(error: unknown, ...expected: (number | string)[]): error is ApiError {
  return error instanceof ApiError && (expected.includes(error.code) || expected.includes(error.reason));
}

/** For `catch`: turns an ApiError with one of these status codes or reasons into `undefined`. */
export function ignoring(...expected: (number | string)[]) {
  return (error: unknown): undefined => {
    if (!isApiError(error, ...expected)) throw error;
  };
}

/** The body of a successful response. Any other throws an {@link ApiError}, with `unexpected` if it has no Status. */
export function bodyOf(
  { statusCode, text }: { statusCode: number; text: string },
  unexpected: string,
): unknown {
  const json = parseJson(text);
  if (statusCode < 300 && json !== undefined) return json;
  const { data } = errorStatus.safeParse(json);
  throw new ApiError(statusCode, data?.reason ?? '', data?.message ?? unexpected);
}

/** Without a namespace, the collection of a namespaced kind is that of all projects. */
export function pathOf(kind: Kind, name?: string, namespace?: string): string {
  const scope = kind.namespaced && namespace !== undefined ? ['namespaces', namespace] : [];
  const segments = [...scope, kind.plural, ...(name === undefined ? [] : [name])].map(encodeURIComponent);
  return `/${kind.group ? 'apis' : 'api'}/${apiVersionOf(kind)}/${segments.join('/')}`;
}

export async function connect(options: ClientOptions, { mayBeNew = false } = {}): Promise<ApiClient> {
  return ApiClient.open(await resolveConnection(options, process.env, { mayBeNew }));
}

/** Objects are read and written in the connection's project, unless their metadata names another. */
export class ApiClient {
  /** The plugin's run that is under way, which concurrent requests share. */
  private renewal?: Promise<void>;

  private constructor(
    public connection: Connection,
    private transport: Transport,
  ) {}

  /** Every client that can write starts here, so that no command writes to a server that is not Postern. */
  static async open(given: Connection): Promise<ApiClient> {
    // Under a cluster's path, a role binding would be the cluster's, and not Postern's.
    const connection = { ...given, ...splitClusterUrl(given.server) };
    const transport = new Transport(connection.tls);
    await requirePostern(connection, transport);
    const client = new ApiClient(connection, transport);
    if (connection.plugin) await client.runPlugin();
    return client;
  }

  withToken(token: string): ApiClient {
    return new ApiClient({ ...this.connection, token, plugin: undefined }, this.transport);
  }

  async get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): Promise<T> {
    return (await this.send('GET', this.pathOf(kind, name, namespace))) as T;
  }

  async list<T extends ApiObject>(kind: Kind<T>): Promise<T[]> {
    return ((await this.send('GET', this.pathOf(kind))) as { items: T[] }).items;
  }

  async create<T extends ApiObject>(
    kind: Kind<T>,
    fields: { metadata?: Partial<ApiObject['metadata']>; [field: string]: unknown },
  ): Promise<T> {
    const path = this.pathOf(kind, undefined, fields.metadata?.namespace);
    return (await this.send('POST', path, {
      ...typeMetaOf(kind),
      ...fields,
    })) as T;
  }

  /** Posts a review, and returns it with the status that the server filled in. */
  async review<T extends ApiObject & { status?: object }>(kind: Kind<T>, spec?: object) {
    const { status, ...review } = await this.create(kind, { spec });
    if (!status) throw new CommandError(`the server's ${kind.kind} has no status`);
    return { ...review, status: status as NonNullable<T['status']> };
  }

  pathOf(kind: Kind, name?: string, namespace = this.connection.namespace): string {
    return pathOf(kind, name, namespace);
  }

  /** Sends any request; a PATCH is a merge patch. Prints warnings, and throws an {@link ApiError} on failure. */
  async send(method: string, path: string, body?: unknown): Promise<unknown> {
    const used = this.connection;
    let response = await this.request(method, path, body);
    if (response.statusCode === 401 && used.plugin) {
      // A plugin's token may expire during a long command.
      if (this.connection === used) await this.runPlugin();
      response = await this.request(method, path, body);
    }
    const { statusCode, headers } = response;
    for (const warning of [headers.warning ?? []].flat())
      warn(/"(.*)"/.exec(warning)?.[1]?.replace(/\\(.)/g, '$1') ?? warning);
    if (statusCode === 401)
      throw new ApiError(401, 'Unauthorized', 'you must be logged in to the server (Unauthorized)');
    // It has no reason, so that no caller takes a kind that the server lacks for an object that does not exist.
    if (statusCode === 404 && path.startsWith('/apis/postern.io/') && response.text.includes(NO_SUCH_PATH))
      throw new ApiError(404, '', `${this.connection.server} is too old for this command: upgrade it`);
    return bodyOf(response, `${this.connection.server} answered HTTP ${statusCode}, and not as Postern does`);
  }

  private runPlugin(): Promise<void> {
    return (this.renewal ??= withCredentials(this.connection).then((connection) => {
      if (connection.tls !== this.connection.tls) this.transport = new Transport(connection.tls);
      this.connection = connection;
      this.renewal = undefined;
    }));
  }

  private request(method: string, path: string, body: unknown) {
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
    return this.transport.request(server + path, { method, headers, body: JSON.stringify(body) });
  }
}

/** Node.js writes a header as Latin-1, and the server reads UTF-8. */
const toWire = (text: string) => Buffer.from(text).toString('latin1');
