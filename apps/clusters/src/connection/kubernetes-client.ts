import { setTimeout as sleep } from 'node:timers/promises';
import { isStatusError } from '@postern/api';
import { Agent, request } from 'undici';
import { Deadline } from './deadline.js';
import type { Endpoint } from './endpoint.js';
import { ClusterUnreachable, isKubernetesError, KubernetesError } from './errors.js';
import { errorOf, parseObject, readAll, readLines, TOO_LARGE, tooLarge } from './responses.js';

const CONNECT_TIMEOUT_MS = 3_000;
const REQUEST_TIMEOUT_MS = 15_000;
/** The cluster ends a watch after this long, so one that is silent for longer is broken. */
const WATCH_SECONDS = 240;
/** Any one object fits: etcd stores 1.5 MiB, and a character such as `<` takes six bytes in Go's JSON. */
const MAX_RESPONSE_BYTES = 16 * 1024 * 1024;
const PAGE_SIZE = 250;
const MAX_PAGES = 4_000;
const MAX_THROTTLED_RETRIES = 3;
const THROTTLED_RETRY_MS = 1_000;
/** The cluster takes it as the name of the field manager. */
const USER_AGENT = 'postern';

/** Gives the bearer token. `rejected` is one that the cluster has just refused, and that may have been replaced. */
export type TokenSource = (rejected?: string) => Promise<string> | string;

export interface RequestOptions {
  body?: unknown;
  contentType?: string;
  accept?: string;
  signal?: AbortSignal;
}

export interface WatchEvent<T> {
  type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK';
  object: T;
}

type Query = Record<string, string>;

export interface ListOptions extends RequestOptions {
  /** Of all pages together, for a caller that keeps the items. */
  maxBytes?: number;
}

interface Page<T> {
  items?: T[] | null;
  metadata?: { continue?: string };
}

const withQuery = (path: string, query: Query) => `${path}?${new URLSearchParams(query).toString()}`;

/** A client for one cluster's API. It verifies TLS, follows no redirect, and limits each response's time and size. */
export class KubernetesClient {
  private readonly dispatcher: Agent;
  private closedBecause?: string;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly token: TokenSource,
  ) {
    const { certificateAuthority: ca, tlsServerName: servername } = endpoint;
    this.dispatcher = new Agent({
      connect: { ca, servername, rejectUnauthorized: true, timeout: CONNECT_TIMEOUT_MS },
    });
  }

  /** `undefined` if there is no such object. */
  get<T>(path: string, options?: RequestOptions): Promise<T | undefined> {
    return this.request<T>('GET', path, options).catch(unlessNotFound);
  }

  /**
   * The items of every page, with one page in memory at a time. Whoever may write objects can make a page too large,
   * so such a page is asked for again with fewer items.
   */
  async *list<T>(path: string, query: Query = {}, options: ListOptions = {}): AsyncGenerator<T> {
    const { maxBytes = Infinity } = options;
    let limit = PAGE_SIZE;
    let next: Query = {};
    for (let pages = 0, total = 0; pages < MAX_PAGES; pages++) {
      const url = withQuery(path, { ...query, ...next, limit: String(limit) });
      const page = await this.read('GET', url, options).catch((error: unknown) => {
        if (limit === 1 || !isKubernetesError(error, TOO_LARGE)) throw error;
      });
      if (!page) {
        limit = Math.ceil(limit / 4);
        continue;
      }
      if ((total += page.bytes) > maxBytes) throw tooLarge(`${maxBytes} bytes`);
      const { items, metadata } = page.object as Page<T>;
      yield* items ?? [];
      if (!metadata?.continue) return;
      next = { continue: metadata.continue };
      if (page.bytes < MAX_RESPONSE_BYTES / 4) limit = Math.min(limit * 2, PAGE_SIZE);
    }
    throw tooLarge(`${MAX_PAGES} pages`);
  }

  create<T>(collection: string, body: object, options?: RequestOptions): Promise<T> {
    return this.request('POST', collection, { ...options, body });
  }

  replace<T>(path: string, body: object, options?: RequestOptions): Promise<T> {
    return this.request('PUT', path, { ...options, body });
  }

  /** A JSON merge patch. */
  patch<T>(path: string, body: object, options?: RequestOptions): Promise<T> {
    return this.request('PATCH', path, { ...options, body, contentType: 'application/merge-patch+json' });
  }

  /** Resolves with whether the object existed. */
  async delete(
    path: string,
    preconditions?: { uid?: string; resourceVersion?: string },
    options?: RequestOptions,
  ): Promise<boolean> {
    const body = { apiVersion: 'v1', kind: 'DeleteOptions', preconditions };
    return (await this.request('DELETE', path, { ...options, body }).catch(unlessNotFound)) !== undefined;
  }

  /** Ends when the cluster ends the watch, or `signal` aborts. An `ERROR` event, such as 410, is thrown. */
  async *watch<T>(
    path: string,
    query: Query,
    signal: AbortSignal,
    accept?: string,
  ): AsyncGenerator<WatchEvent<T>> {
    const url = withQuery(path, { timeoutSeconds: String(WATCH_SECONDS), ...query, watch: 'true' });
    const deadline = new Deadline(WATCH_SECONDS * 1000 + REQUEST_TIMEOUT_MS, signal);
    try {
      const { body, token } = await this.open('GET', url, { accept, signal: deadline.signal });
      for await (const line of readLines(body, MAX_RESPONSE_BYTES)) {
        const event = parseObject(line) as { type?: string; object?: T } | undefined;
        if (!event?.object || event.type === 'ERROR') throw errorOf(200, event?.object, token);
        yield event as WatchEvent<T>;
      }
    } catch (error) {
      if (!signal.aborted) throw this.explained(error, deadline.signal);
    } finally {
      deadline.clear();
    }
  }

  /** Throws a {@link KubernetesError} or {@link ClusterUnreachable}. The body's shape is not checked. */
  async request<T>(method: string, path: string, options: RequestOptions = {}): Promise<T> {
    return (await this.read(method, path, options)).object as T;
  }

  /** Ends its requests and watches too. They and all later ones fail, and give `why` as the cause. */
  close(why = 'the connection was closed'): Promise<void> {
    this.closedBecause ??= why;
    return this.dispatcher.destroy();
  }

  private async read(method: string, path: string, options: RequestOptions) {
    const deadline = new Deadline(REQUEST_TIMEOUT_MS, options.signal);
    try {
      const { body, code, token } = await this.open(method, path, { ...options, signal: deadline.signal });
      const text = await readAll(body, MAX_RESPONSE_BYTES);
      const object = parseObject(text);
      if (!object) throw errorOf(code, undefined, token);
      return { object, bytes: text.length };
    } catch (error) {
      throw this.explained(error, deadline.signal);
    } finally {
      deadline.clear();
    }
  }

  /** A request that got 401 or 429 had no effect, so any method can be sent again. */
  private async open(method: string, path: string, options: RequestOptions) {
    let token = await this.token();
    for (let throttled = 0; ;) {
      const { statusCode: code, body } = await this.send(method, path, token, options);
      if (code >= 200 && code < 300) return { code, body, token };
      const error = errorOf(code, parseObject(await readAll(body, MAX_RESPONSE_BYTES)), token);
      const rejected = token;
      if (code === 429 && throttled++ < MAX_THROTTLED_RETRIES)
        await sleep(THROTTLED_RETRY_MS, undefined, { signal: options.signal });
      else if (code !== 401 || (token = await this.token(rejected)) === rejected) throw error;
    }
  }

  private send(method: string, path: string, token: string, options: RequestOptions) {
    const { body, contentType = 'application/json', accept = 'application/json', signal } = options;
    return request(this.endpoint.server.replace(/\/$/, '') + path, {
      method,
      headers: {
        accept,
        authorization: `Bearer ${token}`,
        'user-agent': USER_AGENT,
        ...(body !== undefined && { 'content-type': contentType }),
      },
      body: JSON.stringify(body),
      dispatcher: this.dispatcher,
      headersTimeout: REQUEST_TIMEOUT_MS,
      signal,
    });
  }

  private explained(error: unknown, signal: AbortSignal): Error {
    if (error instanceof KubernetesError || isStatusError(error)) return error;
    const why = this.closedBecause ?? (signal.aborted ? 'it did not answer in time' : causeOf(error));
    return new ClusterUnreachable(`cannot reach ${this.endpoint.server}: ${why}`);
  }
}

/** Only Kubernetes' own NotFound counts. A proxy's bare 404 does not say that an object is absent. */
function unlessNotFound(error: unknown): undefined {
  if (!isKubernetesError(error, 'NotFound')) throw error;
}

function causeOf(error: unknown): string {
  // A name with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError) return causeOf(error.errors.at(-1));
  return String((error as Partial<Error> | undefined)?.message ?? error).trim();
}
