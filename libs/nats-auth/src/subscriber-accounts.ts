import { createAccount, decode, encodeAccount, encodeGeneric } from '@nats-io/jwt';
import { credsAuthenticator, type Authenticator, type NatsConnection } from 'nats';
import { z } from 'zod';
import { CONNECTIONS, issueCredentials, type NatsAuthority } from './authority.js';
import { ACCOUNT_INFO, consumerApi } from './consumer-api.js';

const NAME_PREFIX = 'subscriber:';
const REQUEST = { timeout: 5_000 };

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

/** Logs in to the system account, as {@link SubscriberAccounts} needs. */
export async function systemAuthenticator({ system }: NatsAuthority): Promise<Authenticator> {
  return credsAuthenticator(Buffer.from(await issueCredentials(system.seed, 'policy')));
}

/** The subscriber accounts on the NATS server. A subscriber's credentials work only while its account is there. */
export class SubscriberAccounts {
  constructor(
    private readonly authority: NatsAuthority,
    private readonly system: NatsConnection,
  ) {}

  /** The ids of all accounts but Postern's own two. */
  async list(): Promise<string[]> {
    const { system, account } = this.authority;
    const { data } = idList.parse((await this.system.request('$SYS.REQ.CLAIMS.LIST', '', REQUEST)).json());
    return data.filter((id) => id !== system.id && id !== account.id);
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
    const jwt = await this.system.request(`$SYS.REQ.ACCOUNT.${id}.CLAIMS.LOOKUP`, '', REQUEST);
    if (!decode(jwt.string()).name.startsWith(NAME_PREFIX)) return;
    const deletion = await encodeGeneric('withdrawal', this.authority.operator.seed, 'generic', {
      accounts: [id],
    });
    await this.send('DELETE', deletion);
  }

  private async send(verb: 'UPDATE' | 'DELETE', jwt: string): Promise<void> {
    const { error } = outcome.parse(
      (await this.system.request(`$SYS.REQ.CLAIMS.${verb}`, jwt, REQUEST)).json(),
    );
    if (error) throw new Error(`NATS refused to change an account: ${error.description}`);
  }
}
