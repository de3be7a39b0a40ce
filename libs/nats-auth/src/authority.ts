import {
  type Account,
  createAccount,
  createOperator,
  createUser,
  encodeAccount,
  encodeOperator,
  encodeUser,
  fmtCreds,
  type KeyPair,
} from '@nats-io/jwt';
import { ensureFile } from '@postern/files';
import type { DataFiles } from '@postern/runtime';
import { z } from 'zod';

const entity = z.object({ id: z.string(), seed: z.string(), jwt: z.string() });
const authority = z.object({ operator: entity, system: entity, account: entity });

/**
 * The operator signs the accounts. Services and subscribers are users of `account`. A user of
 * `system` may send the server a newer JWT of an account, which is how credentials are withdrawn.
 */
export type NatsAuthority = z.infer<typeof authority>;

const CONNECTIONS = { conn: -1, subs: -1, data: -1, payload: -1, imports: -1, exports: -1, wildcards: true };
const JETSTREAM = { disk_storage: -1, mem_storage: -1, streams: -1, consumer: -1 };

/**
 * Makes the authority and the services' credentials once. The JWTs are kept with the seeds: the
 * server prefers the newest, so one signed again at a later start would undo a withdrawal.
 */
export async function ensureNatsAuthority(
  files: Pick<DataFiles, 'natsAuthority' | 'natsCredentials'>,
): Promise<NatsAuthority> {
  const stored = await ensureFile(files.natsAuthority, async () => JSON.stringify(await newAuthority()));
  const parsed = authority.parse(JSON.parse(stored));
  await ensureFile(files.natsCredentials, () => issueCredentials(parsed.account.seed, 'services'));
  return parsed;
}

async function newAuthority(): Promise<NatsAuthority> {
  const operator = createOperator();
  async function newAccount(name: string, limits: Account['limits']) {
    const key = createAccount();
    return entityOf(key, await encodeAccount(name, key, { limits }, { signer: operator }));
  }
  const system = await newAccount('system', CONNECTIONS);
  return {
    operator: entityOf(operator, await encodeOperator('postern', operator, { system_account: system.id })),
    system,
    account: await newAccount('postern', { ...CONNECTIONS, ...JETSTREAM }),
  };
}

function entityOf(key: KeyPair, jwt: string) {
  return { id: key.getPublicKey(), seed: new TextDecoder().decode(key.getSeed()), jwt };
}

/** The content of a `.creds` file for a new user of an account. */
async function issueCredentials(accountSeed: string, name: string): Promise<string> {
  const user = createUser();
  return new TextDecoder().decode(fmtCreds(await encodeUser(name, user, accountSeed), user));
}
