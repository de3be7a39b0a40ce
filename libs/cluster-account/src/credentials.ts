/** Postern's tokens are bound to an empty Secret, because Kubernetes revokes a token only with such an object. */
import { setTimeout as sleep } from 'node:timers/promises';
import { ACCOUNT } from '@postern/clusters';
import { z } from 'zod';
import { type ClusterApi, UnsuitableCluster } from './cluster-api.js';
import type { TokenClaims } from './token-claims.js';

/** A cluster may give less. */
const LIFETIME_SECONDS = 30 * 24 * 3_600;
/** For requests that were sent with the old token just before the new one was stored. */
const GRACE_MS = 1_000;
const SECRET_TYPE = 'postern.io/credential';

const SECRETS = `/api/v1/namespaces/${ACCOUNT.namespace}/secrets`;
export const ACCOUNT_PATH = `/api/v1/namespaces/${ACCOUNT.namespace}/serviceaccounts/${ACCOUNT.name}`;

const named = z.object({ metadata: z.object({ name: z.string(), uid: z.string() }) });
const secretList = z.object({ items: z.array(named).nullish() });
const issued = z.object({ status: z.object({ token: z.string().min(1) }) });

function parsed<T>(schema: z.ZodType<T>, body: unknown, what: string): T {
  const { data } = schema.safeParse(body);
  if (!data) throw new UnsuitableCluster(`the cluster did not return ${what}`);
  return data;
}

/** A token of Postern's account. Other tokens that are bound to the same Secret stay valid. */
export async function requestToken(api: ClusterApi, secret: TokenClaims['secret']): Promise<string> {
  const boundObjectRef = secret && { apiVersion: 'v1', kind: 'Secret', ...secret };
  const spec = { expirationSeconds: LIFETIME_SECONDS, boundObjectRef };
  const request = { apiVersion: 'authentication.k8s.io/v1', kind: 'TokenRequest', spec };
  return parsed(issued, await api.create(`${ACCOUNT_PATH}/token`, request), 'a token').status.token;
}

/** A new token, and the two ways to go on. If it is unknown whether the token was stored, call neither. */
export interface NewCredential {
  token: string;
  /** After the token was stored, on the condition that nobody else had replaced the credential meanwhile. */
  revokeEarlier(): Promise<void>;
  /** After the token was refused. */
  discard(): Promise<void>;
}

/** Read the stored credential's version before this, or the earlier ones could include a concurrent rotation's. */
export async function newCredential(api: ClusterApi): Promise<NewCredential> {
  const account = parsed(named, await api.get(ACCOUNT_PATH), "Postern's account").metadata;
  const listed = await api.get(`${SECRETS}?fieldSelector=${encodeURIComponent(`type=${SECRET_TYPE}`)}`);
  const earlier = parsed(secretList, listed, 'a list of Secrets').items ?? [];
  const ownerReferences = [{ apiVersion: 'v1', kind: 'ServiceAccount', ...account }];
  const metadata = { generateName: 'credential-', ownerReferences };
  const created = await api.create(SECRETS, {
    apiVersion: 'v1',
    kind: 'Secret',
    metadata,
    type: SECRET_TYPE,
  });
  const secret = parsed(named, created, 'a Secret').metadata;
  const revoke = async ({ name }: { name: string }) => {
    await api.delete(`${SECRETS}/${encodeURIComponent(name)}`);
  };
  const discard = () => revoke(secret).catch(() => undefined);
  const token = await requestToken(api, secret).catch(async (error: unknown) => {
    await discard();
    throw error;
  });
  return {
    token,
    discard,
    async revokeEarlier() {
      if (earlier.length > 0) await sleep(GRACE_MS);
      for (const { metadata } of earlier) await revoke(metadata);
    },
  };
}
