import {
  type Account,
  createAccount,
  createOperator,
  createUser,
  encodeAccount,
  encodeOperator,
  encodeUser,
  fmtCreds,
  type Key,
  type KeyPair,
  type Permissions,
} from '@nats-io/jwt';
import { ensureFile, readText } from '@postern/files';
import { type DataFiles, StartError } from '@postern/settings';
import { z } from 'zod';
import { ACCOUNT_INFO, consumerApi } from './consumer-api.js';

const entity = z.object({ id: z.string(), seed: z.string(), jwt: z.string() });
const authority = z.object({ operator: entity, system: entity, account: entity });

/**
 * The operator signs the accounts. The services are users of `account`. A user of `system` may add and delete
 * accounts in the running server, which is how subscribers are added and removed.
 */
export type NatsAuthority = z.infer<typeof authority>;

export const CONNECTIONS = {
  conn: -1,
  subs: -1,
  data: -1,
  payload: -1,
  imports: -1,
  exports: -1,
  wildcards: true,
};
const JETSTREAM = { disk_storage: -1, mem_storage: -1, streams: -1, consumer: -1 };

/** Creates the authority and the services' credentials, unless they exist. */
export async function ensureNatsAuthority(
  files: Pick<DataFiles, 'natsAuthority' | 'natsCredentials'>,
): Promise<NatsAuthority> {
  await ensureFile(files.natsAuthority, async () => JSON.stringify(await newAuthority()));
  const parsed = await readNatsAuthority(files);
  await ensureFile(files.natsCredentials, () => issueCredentials(parsed.account.seed, 'services'));
  return parsed;
}

export async function readNatsAuthority(files: Pick<DataFiles, 'natsAuthority'>): Promise<NatsAuthority> {
  const text = await readText(files.natsAuthority).catch((cause: unknown) => {
    const advice = 'POSTERN_DATA_DIR must hold the keys of "postern init"';
    throw new StartError(`cannot read ${files.natsAuthority}: ${advice}`, { cause });
  });
  try {
    return authority.parse(JSON.parse(text));
  } catch {
    // The cause is left out, because its message would quote the seeds.
    throw new StartError(`${files.natsAuthority} is damaged: restore it from a backup`);
  }
}

async function newAuthority(): Promise<NatsAuthority> {
  const operator = createOperator();
  async function newAccount(name: string, claims: Partial<Account>) {
    const key = createAccount();
    return entityOf(key, await encodeAccount(name, key, claims, { signer: operator }));
  }
  const system = await newAccount('system', { limits: CONNECTIONS });
  // Only an account that the operator has signed can import these, each for its own consumer.
  const exports = [...consumerApi('*'), ACCOUNT_INFO].map(({ name, subject, replies }) => ({
    name,
    subject,
    type: 'service' as const,
    response_type: replies,
  }));
  return {
    operator: entityOf(operator, await encodeOperator('postern', operator, { system_account: system.id })),
    system,
    account: await newAccount('postern', { limits: { ...CONNECTIONS, ...JETSTREAM }, exports }),
  };
}

function entityOf(key: KeyPair, jwt: string) {
  return { id: key.getPublicKey(), seed: new TextDecoder().decode(key.getSeed()), jwt };
}

/** The content of a `.creds` file for a new user of an account. */
export async function issueCredentials(
  account: Key,
  name: string,
  permissions: Permissions = {},
): Promise<string> {
  const user = createUser();
  return new TextDecoder().decode(fmtCreds(await encodeUser(name, user, account, permissions), user));
}
