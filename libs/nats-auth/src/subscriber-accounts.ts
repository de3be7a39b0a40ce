import { createAccount, decode, encodeAccount, encodeGeneric } from '@nats-io/jwt';
import {
  connect,
  credsAuthenticator,
  ErrorCode,
  NatsError,
  RequestStrategy,
  type ConnectionOptions,
  type Msg,
  type NatsConnection,
} from 'nats';
import { z } from 'zod';
import { CONNECTIONS, issueCredentials, type NatsAuthority } from './authority.js';
import { ACCOUNT_INFO, consumerApi } from './consumer-api.js';

const NAME_PREFIX = 'subscriber:';
const TIMEOUT_MS = 5_000;
/** How long to wait for a cluster's other servers, once one has answered. */
const OTHER_SERVERS_MS = 250;

const idList = z.object({ data: z.array(z.string()) });
const outcome = z.object({ error: z.object({ description: z.string() }).optional() });

/**
 * Each subscriber has its own account. Permissions in a shared account would not be enough: the server replies
 * to whatever subject a client names, which could be that of an event or a command. The account's seed is
 * discarded here, so the account can never have another user.
 */
export async function newSubscriberAccount(name: string): Promise<{ id: string; credentials: string }> {
  const account = createAccount();
  const credentials = await issueCredentials(account, name, {
    pub: { allow: consumerApi(name).map(({ subject }) => subject) },
    sub: { allow: ['_INBOX.>'] },
  });
  return { id: account.getPublicKey(), credentials };
}

/** The subscriber accounts on the NATS servers. A subscriber's credentials work only while its account is there. */
export class SubscriberAccounts {
  private constructor(
    private readonly authority: NatsAuthority,
    private readonly system: NatsConnection,
  ) {}

  /** Logs in to the system account. The connection does not outlast an outage. */
  static async connect(authority: NatsAuthority, options: ConnectionOptions): Promise<SubscriberAccounts> {
    const credentials = await issueCredentials(authority.system.seed, 'policy');
    const system = await connect({
      ...options,
      name: 'postern-subscribers',
      authenticator: credsAuthenticator(Buffer.from(credentials)),
      reconnect: false,
    });
    return new SubscriberAccounts(authority, system);
  }

  get isClosed(): boolean {
    return this.system.isClosed();
  }

  get isInCluster(): boolean {
    return Boolean(this.system.info?.cluster);
  }

  close(): Promise<void> {
    return this.system.close();
  }

  /** The ids of all accounts but Postern's own two. Servers differ after one of them was down. */
  async list(): Promise<{ onAnyServer: string[]; onEveryServer: string[] }> {
    const { system, account } = this.authority;
    const lists = (await this.ask('$SYS.REQ.CLAIMS.LIST')).map(
      (reply) => new Set(idList.parse(reply.json()).data),
    );
    const ids = new Set(lists.flatMap((list) => [...list]));
    const onAnyServer = [...ids].filter((id) => id !== system.id && id !== account.id);
    return { onAnyServer, onEveryServer: onAnyServer.filter((id) => lists.every((list) => list.has(id))) };
  }

  /** Whether the servers' resolver lets Postern revoke a subscriber. Throws if they do not answer. */
  async canRemove(): Promise<boolean> {
    try {
      return (await this.refusalOf('DELETE', await this.deletionOf([]))) === undefined;
    } catch (error) {
      if (error instanceof NatsError && error.code === (ErrorCode.NoResponders as string)) return false;
      throw error;
    }
  }

  /** Lets the account read the consumer called `name`. */
  async add(id: string, name: string): Promise<void> {
    const { operator, account } = this.authority;
    const imports = [...consumerApi(name), ACCOUNT_INFO].map(({ name, subject }) => ({
      name,
      subject,
      type: 'service' as const,
      account: account.id,
    }));
    const claims = { limits: CONNECTIONS, imports };
    await this.send('UPDATE', await encodeAccount(NAME_PREFIX + name, id, claims, { signer: operator.seed }));
  }

  /** Also closes the account's connections. An account that is not a subscriber's is left alone. */
  async remove(id: string): Promise<void> {
    // A server that lacks the account sends an empty reply.
    const jwts = (await this.ask(`$SYS.REQ.ACCOUNT.${id}.CLAIMS.LOOKUP`)).map((reply) => reply.string());
    if (!jwts.some((jwt) => jwt !== '' && decode(jwt).name.startsWith(NAME_PREFIX))) return;
    await this.send('DELETE', await this.deletionOf([id]));
  }

  private deletionOf(accounts: string[]): Promise<string> {
    return encodeGeneric('withdrawal', this.authority.operator.seed, 'generic', { accounts });
  }

  private async send(verb: 'UPDATE' | 'DELETE', jwt: string): Promise<void> {
    const refusal = await this.refusalOf(verb, jwt);
    if (refusal !== undefined) throw new Error(`NATS refused to change an account: ${refusal}`);
  }

  private async refusalOf(verb: 'UPDATE' | 'DELETE', jwt: string): Promise<string | undefined> {
    const replies = await this.ask(`$SYS.REQ.CLAIMS.${verb}`, jwt);
    return replies.map((reply) => outcome.parse(reply.json()).error?.description).find(Boolean);
  }

  /** Every server of a cluster replies for itself. */
  private async ask(subject: string, payload = ''): Promise<Msg[]> {
    if (!this.isInCluster) return [await this.system.request(subject, payload, { timeout: TIMEOUT_MS })];
    const options = { strategy: RequestStrategy.JitterTimer, maxWait: TIMEOUT_MS, jitter: OTHER_SERVERS_MS };
    const replies: Msg[] = [];
    for await (const reply of await this.system.requestMany(subject, payload, options)) replies.push(reply);
    if (replies.length === 0) throw new Error(`no NATS server answered ${subject}`);
    return replies;
  }
}
