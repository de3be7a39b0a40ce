import { readFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { join } from 'node:path';
import { embeddedDatabaseUrl, LOOPBACK, readPidFile } from '@postern/embedded-servers';
import { DAY_MS, ensureAuthority, issueClientCertificate } from '@postern/pki';
import { readSettings, type Settings } from '@postern/settings';
import { Client, type Credentials } from '../client/client.js';
import { login } from '../client/login.js';
import { setUpHtpasswd, userWithToken } from '../client/users.js';
import { isDockerAvailable } from '../servers/containers.js';
import { programSettings, startServers } from '../servers/servers.js';
import { openSite, type Site } from '../servers/site.js';
import { query } from '../servers/sql.js';
import { use } from '../use.js';
import { PosternProcess } from './postern-process.js';
import { type Replica, startReplica } from './replica.js';

type Variables = Record<string, string | undefined>;

export interface StackOptions {
  /** Environment variables. A function may first write files into the site, or use its spare ports. */
  env?: Variables | ((site: Site) => Variables | Promise<Variables>);
  /** Lets `postern start` run its own servers even if Docker is available. */
  embedded?: boolean;
  /** Another `postern` than this checkout's, such as an installed one. */
  program?: string;
}

/** One `postern start` for the tests of this file. */
export function useStack(options?: StackOptions): Stack {
  return use(() => startStack(options));
}

export async function startStack({ env, embedded, program }: StackOptions = {}): Promise<Stack> {
  const site = await openSite();
  const variables: Variables = {
    ...programSettings,
    POSTERN_DATA_DIR: join(site.directory, 'data'),
    POSTERN_PORT: String(site.port),
    ...(typeof env === 'function' ? await env(site) : env),
  };
  const parts: { close(): Promise<void> }[] = [site];
  const settings = readSettings(variables);
  if (!embedded && (await isDockerAvailable())) {
    const servers = await startServers(settings);
    parts.push(servers);
    Object.assign(variables, {
      POSTERN_DATABASE_URL: servers.databaseUrl,
      POSTERN_NATS_URL: servers.natsUrl,
    });
  }
  const stack = new Stack(site, variables, await administrator(settings), parts, program);
  await stack.start().catch(async (error: unknown) => {
    await stack.close();
    throw error;
  });
  return stack;
}

export class Stack {
  readonly settings: Settings;
  readonly process: PosternProcess;
  readonly url: string;
  readonly oauthUrl: string;
  readonly anonymous: Client;
  readonly admin: Client;
  // Without keep-alive, no request meets a connection that a restart has broken.
  private readonly agent = new Agent();

  constructor(
    readonly site: Site,
    variables: Variables,
    admin: Credentials,
    private readonly parts: { close(): Promise<void> }[],
    program?: string,
  ) {
    this.settings = readSettings(variables);
    this.process = new PosternProcess(
      ['start'],
      variables,
      (printed) => printed.includes('Postern is ready'),
      program,
    );
    this.url = `https://localhost:${this.settings.port}`;
    this.oauthUrl = `https://localhost:${this.settings.oauthPort}`;
    this.anonymous = this.as({});
    this.admin = this.as(admin);
  }

  get logs(): string {
    return this.process.logs;
  }

  get kubeadminPassword(): string {
    return readFileSync(this.settings.files.kubeadminPassword, 'utf8').trim();
  }

  /** A caller with this token, or with these credentials. */
  as(credentials: string | Credentials): Client {
    const ca = readFileSync(this.settings.files.caCertificate, 'utf8');
    const endpoint = { url: this.url, ca, agent: this.agent, directory: this.site.directory };
    return new Client(endpoint, typeof credentials === 'string' ? { token: credentials } : credentials);
  }

  /** A caller with a certificate from the stack's CA. It needs no User. */
  async certified(user: string, groups: string[] = []): Promise<Client> {
    return this.as(await issueClientCertificate(this.settings.files, { user, groups, lifetimeMs: DAY_MS }));
  }

  user = (name: string, scopes?: string[]) => userWithToken(this.admin, name, scopes);
  htpasswd = (passwords: Record<string, string>) => setUpHtpasswd(this.admin, passwords);
  login = (user: string, password: string) => login(this.anonymous, user, password);

  start = () => this.process.start();
  stop = () => this.process.stop();
  restart = () => this.process.restart();

  /** `kill -9` of the launcher and of its servers. */
  async kill(): Promise<void> {
    for (const server of ['postgres', 'nats'] as const) {
      const pid = await this.serverPid(server);
      if (pid) process.kill(-pid, 'SIGKILL');
    }
    await this.process.stop('SIGKILL');
  }

  /** The process id of an embedded server, to pause or kill it. */
  serverPid(name: 'postgres' | 'nats'): Promise<number | undefined> {
    return readPidFile(join(this.settings.dataDir, 'run', `${name}.pid`));
  }

  /** One more replica of a service, as a process of its own on the same servers. */
  async serve(service: string, env?: Variables): Promise<Replica> {
    const replica = await startReplica(service, {
      ...this.process.env,
      POSTERN_PUBLIC_URL: this.settings.publicUrl,
      POSTERN_OAUTH_PUBLIC_URL: this.settings.oauthPublicUrl,
      POSTERN_DATABASE_URL: await this.databaseUrl(),
      POSTERN_NATS_URL: this.natsUrl,
      ...env,
    });
    this.parts.push(replica);
    return replica;
  }

  get natsUrl(): string {
    return this.settings.natsUrls?.[0] ?? `nats://${LOOPBACK}:${this.settings.natsPort}`;
  }

  async databaseUrl(): Promise<string> {
    return this.settings.databaseUrl ?? embeddedDatabaseUrl(this.settings);
  }

  async sql(text: string, values?: unknown[]): Promise<Record<string, unknown>[]> {
    return query(await this.databaseUrl(), text, values);
  }

  /** The position of the log's last event. */
  async head(): Promise<number> {
    const [row] = await this.sql('select coalesce(max(position), 0) as head from log.events');
    return Number(row?.head);
  }

  async close(): Promise<void> {
    this.agent.destroy();
    await this.stop();
    for (const part of this.parts.toReversed()) await part.close();
  }
}

async function administrator({ files }: Settings): Promise<Credentials> {
  await ensureAuthority(files);
  return issueClientCertificate(files, {
    user: 'system:admin',
    groups: ['system:masters'],
    lifetimeMs: DAY_MS,
  });
}
