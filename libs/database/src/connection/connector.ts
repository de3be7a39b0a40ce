import pg from 'pg';
import { parseDatabaseUrl, type DatabaseUrl, type Environment } from './database-url.js';
import { driverFailure } from './driver-failure.js';
import { tlsOptionsOf } from './tls-options.js';
import { tlsPolicyOf, type TlsPolicy } from './tls-policy.js';
import { WrongSetting } from './wrong-setting.js';

export const CONNECT_TIMEOUT_MS = 3_000;

/** Opens connections to the server of one URL. */
export class Connector {
  readonly url: DatabaseUrl;
  readonly tls: TlsPolicy;
  /** For a pool to create. Connect it through {@link negotiate}. */
  readonly Client: new (config?: pg.ClientConfig) => pg.Client;
  /** What last worked, so that only the first connection needs two attempts. */
  private encrypted: boolean;

  constructor(
    url: string,
    private readonly name: string,
    private readonly environment: Environment = process.env,
  ) {
    this.url = parseDatabaseUrl(url, environment);
    this.tls = tlsPolicyOf(this.url.tls, this.url.host, environment);
    [this.encrypted] = this.tls.attempts;
    // Fails now on a missing file, even if the server is down.
    if (this.tls.attempts.includes(true)) tlsOptionsOf(this.tls, environment);

    const configure = () => this.config;
    const mustBind = this.tls.channelBinding === 'require';
    this.Client = class extends pg.Client {
      constructor(config?: pg.ClientConfig) {
        super({ ...config, ...configure() });
        // A connection that breaks fails its query, and would also end the process.
        this.on('error', () => undefined);
        // The driver gives up some logins without closing their connections.
        this.connection.on('error', () => this.connection.stream.destroy());
        if (mustBind) requireChannelBinding(this.connection);
      }
    };
  }

  private get config(): pg.ClientConfig {
    const { url, tls } = this;
    return {
      host: url.host,
      port: url.port,
      user: url.user,
      password: url.password,
      database: url.database,
      application_name: url.applicationName ?? this.name,
      options: url.startupOptions,
      ssl: this.encrypted && tlsOptionsOf(tls, this.environment),
      sslnegotiation: tls.direct ? 'direct' : 'postgres',
      enableChannelBinding: this.encrypted && (tls.channelBinding ?? 'disable') !== 'disable',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
    };
  }

  /** A connection with none of Postern's settings. The caller ends it. */
  open(config?: pg.ClientConfig): Promise<pg.Client> {
    return this.negotiate(async () => {
      const client = new this.Client(config);
      await client.connect();
      return client;
    });
  }

  /** Under `prefer` and `allow`, runs `connect` again the other way if the server refuses the first. */
  async negotiate<Client>(connect: () => Promise<Client>): Promise<Client> {
    const { attempts } = this.tls;
    const tried = this.encrypted;
    try {
      return await connect();
    } catch (first) {
      [this.encrypted] = attempts;
      const failure = driverFailure(first);
      if (attempts.length === 1 || !failure.concernsTransport) throw first;
      this.encrypted = !tried;
      return connect().catch((second: unknown) => {
        [this.encrypted] = attempts;
        throw failure.kind !== 'no TLS' && driverFailure(second).concernsTransport ? first : second;
      });
    }
  }
}

/** The driver would fall back to any other login, and hand the password to whoever asks for it. */
function requireChannelBinding(connection: pg.Connection): void {
  let bound = false;
  const refuse = () => {
    connection.emit(
      'error',
      new WrongSetting(
        'the server does not offer the channel binding that the URL requires: turn on TLS and SCRAM there, or remove channel_binding',
      ),
    );
  };
  connection.on('authenticationCleartextPassword', refuse).on('authenticationMD5Password', refuse);
  connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    if (!mechanisms.includes('SCRAM-SHA-256-PLUS') || !('encrypted' in connection.stream)) refuse();
  });
  connection.on('authenticationSASLFinal', () => (bound = true));
  connection.on('readyForQuery', () => {
    if (!bound) refuse();
  });
}
