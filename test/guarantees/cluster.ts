import { Agent } from 'node:https';
import { join } from 'node:path';
import { startNats, startPostgres } from '@postern/embedded-servers';
import { DAY_MS, issueClientCertificate } from '@postern/pki';
import { readSettings } from '@postern/settings';
import { Client, openSite, postern, programSettings, Stack, use } from '@postern/testing';

export const SERVICES = ['gateway', 'policy', 'identity', 'oauth-server', 'service-accounts'];

/** A setting that makes a test longer or different. */
export function numberFrom(variable, fallback) {
  const value = Number(process.env[variable] ?? fallback);
  if (!Number.isSafeInteger(value) || value < 1)
    throw new Error(`${variable} must be a whole number, 1 or more`);
  return value;
}

/** Each replica of each service in a process of its own, on servers that a test can stop, pause and kill. */
export function useCluster({ replicas = 1 } = {}) {
  return use(async () => {
    const site = await openSite();
    const env = {
      ...programSettings,
      POSTERN_DATA_DIR: join(site.directory, 'data'),
      POSTERN_PORT: String(site.port),
    };
    const settings = readSettings(env);
    expect(await postern('init', { env })).toMatchObject({ code: 0 });
    const masters = { user: 'system:admin', groups: ['system:masters'], lifetimeMs: DAY_MS };
    const servers = { postgres: new Server(startPostgres, settings), nats: new Server(startNats, settings) };
    const parts = [site, servers.postgres, servers.nats];
    const stack = new Stack(site, env, await issueClientCertificate(settings.files, masters), parts);
    const cluster = new Cluster(stack, servers);
    await cluster.start(replicas).catch(async (error) => {
      await cluster.close();
      throw error;
    });
    return cluster;
  });
}

/** While it is started, it comes back by itself when killed. */
class Server {
  constructor(launch, settings) {
    this.start = async () => (this.running ??= await launch(settings, { notify() {} }));
  }

  async close() {
    await this.running?.stop();
    this.running = undefined;
  }
}

class Cluster {
  /** Each service's replicas. */
  services = {};
  agent = new Agent({ keepAlive: true });

  constructor(stack, servers) {
    this.stack = stack;
    this.servers = servers;
  }

  async start(replicas) {
    await Promise.all([this.servers.postgres.start(), this.servers.nats.start()]);
    const starts = SERVICES.map(async (name) => {
      const serve = () => this.stack.serve(name);
      this.services[name] = await Promise.all(Array.from({ length: replicas }, serve));
    });
    await Promise.all(starts);
  }

  /** A caller at one of the gateways: the administrator, unless a token is given. */
  client(gateway = 0, token = undefined) {
    const { endpoint, credentials } = this.stack.admin;
    const { url } = this.services.gateway[gateway];
    return new Client({ ...endpoint, url, agent: this.agent }, token ? { token } : credentials);
  }

  /** What each service's first replica answers to a probe. */
  async probe(path) {
    const answers = SERVICES.map(async (name) => {
      const response = await fetch(
        `http://127.0.0.1:${this.services[name][0].process.env.POSTERN_HEALTH_PORT}${path}`,
      );
      return [name, `${response.status} ${await response.text()}`];
    });
    return Object.fromEntries(await Promise.all(answers));
  }

  /** Returns a function that signals all of a server's processes. PostgreSQL has one for each connection. */
  async signaller(server) {
    const workers = server === 'postgres' ? await this.stack.sql('select pid from pg_stat_activity') : [];
    const pids = [await this.stack.serverPid(server), ...workers.map(({ pid }) => pid)];
    return (signal) => {
      for (const pid of pids) {
        try {
          process.kill(pid, signal);
        } catch (error) {
          if (error.code !== 'ESRCH') throw error;
        }
      }
    };
  }

  async close() {
    this.agent.destroy();
    await Promise.all(
      Object.values(this.services).flatMap((replicas) => replicas.map(({ process }) => process.stop())),
    );
    await this.stack.close();
  }
}
