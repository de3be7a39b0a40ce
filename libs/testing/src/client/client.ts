import { mkdtemp, writeFile } from 'node:fs/promises';
import type { Agent } from 'node:https';
import { join } from 'node:path';
import { programPath } from '../programs/needs.js';
import { type Arguments, type Outcome, run, type RunOptions } from '../programs/run.js';
import { postern } from '../stack/postern-process.js';
import { type HttpResponse, expectStatus, open, read } from './https.js';
import { Watch } from './watch.js';

export interface Endpoint {
  url: string;
  ca: string;
  agent: Agent;
  /** Where command-line clients get their home directories. */
  directory: string;
}

export interface Credentials {
  token?: string;
  certificate?: string;
  key?: string;
}

/** Named in lower case. */
type Headers = Record<string, string | string[]>;

/** One user's client for one listener. A path may also be a full URL. */
export class Client {
  private home: Promise<string> | undefined;

  constructor(
    readonly endpoint: Endpoint,
    readonly credentials: Credentials = {},
  ) {}

  get token(): string | undefined {
    return this.credentials.token;
  }

  /** The same caller at another listener, such as a replica's, or below a path, such as a cluster's. */
  at(url: string): Client {
    return new Client({ ...this.endpoint, url }, this.credentials);
  }

  get = (path: string, headers?: Headers) => this.send('GET', path, undefined, headers);
  post = (path: string, body?: unknown, headers?: Headers) => this.send('POST', path, body, headers);
  put = (path: string, body: unknown, headers?: Headers) => this.send('PUT', path, body, headers);
  delete = (path: string, body?: unknown, headers?: Headers) => this.send('DELETE', path, body, headers);
  patch = (path: string, body: unknown, headers?: Headers) =>
    this.send('PATCH', path, body, { 'content-type': 'application/merge-patch+json', ...headers });

  /** Posts an object that a test relies on. Returns the created object, or throws. */
  async create(path: string, object: unknown): Promise<unknown> {
    return expectStatus(await this.post(path, object), 200, 201).body;
  }

  /** Text and bytes are sent as they are, URLSearchParams as a form, and the rest as JSON. */
  async send(method: string, path: string, body?: unknown, headers?: Headers): Promise<HttpResponse> {
    return read(await this.open(method, path, body, headers));
  }

  async watch(path: string, headers?: Headers): Promise<Watch> {
    const response = await this.open(
      'GET',
      `${path}${path.includes('?') ? '&' : '?'}watch=true`,
      undefined,
      headers,
    );
    if (response.statusCode !== 200) expectStatus(await read(response), 200);
    return new Watch(response);
  }

  kubectl = async (args: Arguments, options?: RunOptions): Promise<Outcome> =>
    run(programPath('kubectl'), args, await this.inHome(options));
  oc = async (args: Arguments, options?: RunOptions): Promise<Outcome> =>
    run(programPath('oc'), args, await this.inHome(options));
  helm = async (args: Arguments, options?: RunOptions): Promise<Outcome> =>
    run(programPath('helm'), args, await this.inHome(options));
  postern = async (args: Arguments, options?: RunOptions): Promise<Outcome> =>
    postern(args, await this.inHome(options));

  /** The path of this caller's own kubeconfig, which its commands use and may change. */
  async kubeconfig(): Promise<string> {
    return join(await (this.home ??= this.createHome()), 'kubeconfig');
  }

  private open(method: string, path: string, body: unknown, extra?: Headers) {
    const { url, ca, agent } = this.endpoint;
    const { token, certificate: cert, key } = this.credentials;
    const { type, content } = encode(body);
    const headers = {
      ...(token !== undefined && { authorization: `Bearer ${token}` }),
      ...(type && { 'content-type': type }),
      ...extra,
    };
    const prefix = path.startsWith('/') ? new URL(url).pathname.replace(/\/$/, '') : '';
    return open(new URL(prefix + path, url), { method, headers, agent, ca, cert, key }, content);
  }

  private async inHome(options: RunOptions = {}): Promise<RunOptions> {
    const KUBECONFIG = await this.kubeconfig();
    return { ...options, env: { HOME: await this.home, KUBECONFIG, ...options.env } };
  }

  private async createHome(): Promise<string> {
    const { url, ca, directory } = this.endpoint;
    const { token, certificate, key } = this.credentials;
    const user = {
      token,
      'client-certificate-data': certificate && btoa(certificate),
      'client-key-data': key && btoa(key),
    };
    const config = {
      apiVersion: 'v1',
      kind: 'Config',
      clusters: [{ name: 'test', cluster: { server: url, 'certificate-authority-data': btoa(ca) } }],
      users: [{ name: 'test', user }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
      'current-context': 'test',
    };
    const home = await mkdtemp(join(directory, 'home-'));
    await writeFile(join(home, 'kubeconfig'), JSON.stringify(config));
    return home;
  }
}

function encode(body: unknown): { type?: string; content?: string | Uint8Array } {
  if (body === undefined) return {};
  if (body instanceof URLSearchParams)
    return { type: 'application/x-www-form-urlencoded', content: String(body) };
  const isRaw = typeof body === 'string' || Buffer.isBuffer(body);
  return { type: 'application/json', content: isRaw ? body : JSON.stringify(body) };
}
