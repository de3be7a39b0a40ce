import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';
import { Client, type Entry, type SearchOptions } from 'ldapts';
import type { Steps } from '../steps.js';

export interface Server {
  host: string;
  port: number;
  security: 'ldaps' | 'starttls' | 'none';
  ca?: string;
  timeoutMs: number;
}

/** One login's connection to a directory. All its operations share one deadline. */
export class Connection {
  private socket: Socket;
  private readonly client: Client;
  private readonly deadline: Promise<never>;
  private timer?: NodeJS.Timeout;
  private handedOver = false;

  private constructor(private readonly server: Server) {
    const { host, port, timeoutMs } = server;
    this.socket = connect({ host, port, noDelay: true }).on('error', () => undefined);
    this.client = new Client({ url: 'ldap://', createConnection: () => this.handOver() });
    this.deadline = new Promise((_, reject) => {
      this.timer = setTimeout(
        reject,
        timeoutMs,
        new Error(`${host} did not answer within ${timeoutMs / 1000} s`),
      );
    });
  }

  static async use<T>(
    server: Server,
    steps: Steps,
    work: (connection: Connection) => Promise<T>,
  ): Promise<T> {
    const connection = new Connection(server);
    try {
      await connection.open(steps);
      return await work(connection);
    } finally {
      connection.close();
    }
  }

  bind(dn: string, password: string): Promise<void> {
    return this.withDeadline(this.client.bind(dn, password));
  }

  /** References to other servers are not followed. */
  async search(baseDN: string, options: SearchOptions): Promise<Entry[]> {
    return (await this.withDeadline(this.client.search(baseDN, options))).searchEntries;
  }

  private async open(steps: Steps): Promise<void> {
    const { host, port, security, ca } = this.server;
    await steps.run(
      'connect',
      () => this.withDeadline(once(this.socket, 'connect')),
      () => `${host}:${port}`,
    );
    if (security === 'none') return;
    // Without `host`, the certificate's name goes unchecked.
    const tls: ConnectionOptions = { host, ca, servername: isIP(host) ? undefined : host };
    await steps.run(
      'start TLS',
      () => this.withDeadline(security === 'ldaps' ? this.handshake(tls) : this.client.startTLS(tls)),
      () => (security === 'ldaps' ? 'LDAPS' : 'StartTLS'),
    );
  }

  private async handshake(tls: ConnectionOptions): Promise<void> {
    this.socket = connectTls({ ...tls, socket: this.socket }).on('error', () => undefined);
    await once(this.socket, 'secureConnect');
  }

  /** Without this guard, ldapts would replace a dropped connection with a new one that has no TLS. */
  private handOver(): Socket {
    if (this.handedOver || this.socket.readyState !== 'open')
      throw new Error('the server closed the connection');
    this.handedOver = true;
    return this.socket;
  }

  private withDeadline<T>(work: Promise<T>): Promise<T> {
    return Promise.race([work, this.deadline]);
  }

  private close(): void {
    clearTimeout(this.timer);
    // An unbind request has no response, so nothing waits for it.
    this.client.unbind().catch(() => undefined);
    this.socket.destroySoon();
    setImmediate(() => this.socket.destroy());
  }
}
