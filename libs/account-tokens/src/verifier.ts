import { Namespace, Secret, ServiceAccount, SigningKey, tokenDigest } from '@postern/api';
import { serviceAccountGroups, serviceAccountUserName, type Kind, type UserInfo } from '@postern/api';
import type { HeaderReader } from '@postern/event-store';
import type { Reference } from './claims.js';
import { isHeld, prove, type Proven, type Store } from './proof.js';

/** Every JWT starts with `{"` in base64url. */
const JWT_START = 'eyJ';
const REMEMBERED_TOKENS = 20_000;
/** The signer's clock may be ahead of this one. An expiry has no such leeway. */
const CLOCK_SKEW_MS = 60_000;
const CREDENTIAL_ID_KEY = 'authentication.kubernetes.io/credential-id';

interface VerifiedAccount {
  /** Without `system:authenticated`. */
  user: UserInfo;
  /** Those of the wanted audiences that the token is for. */
  audiences: string[];
  /** The Secret whose deletion revokes the token. */
  secretName: string | undefined;
}

type Wanted = readonly string[] | 'any';

/** Tells whose an account's token is. Only its proof is remembered: all that can be revoked is read each time. */
export class AccountTokenVerifier {
  private readonly proven = new Map<string, Proven>();

  /** `apiAudience` is the API's public URL. A Secret's token names no audience, and counts as being for it. */
  constructor(
    private readonly store: Store,
    private readonly apiAudience: string,
  ) {}

  /** The caller has passed the read barrier. It is synchronous for a token whose objects are cached. */
  verify(
    token: string,
    wanted: Wanted = [this.apiAudience],
  ): VerifiedAccount | undefined | Promise<VerifiedAccount | undefined> {
    if (!token.startsWith(JWT_START)) return undefined;
    const digest = tokenDigest(token);
    const known = this.proven.get(digest);
    if (known) return this.judge(known, digest, wanted);
    return prove(this.store, token, digest).then((claims) => {
      if (!claims) return undefined;
      this.remember(digest, claims);
      return this.judge(claims, digest, wanted);
    });
  }

  private remember(digest: string, claims: Proven): void {
    this.proven.set(digest, claims);
    if (this.proven.size <= REMEMBERED_TOKENS) return;
    const [oldest = ''] = this.proven.keys();
    this.proven.delete(oldest);
  }

  private judge(claims: Proven, digest: string, wanted: Wanted) {
    const meantFor = claims.type === 'secret' ? [this.apiAudience] : claims.audiences;
    const audiences = meantFor.filter((audience) => wanted === 'any' || wanted.includes(audience));
    if (audiences.length === 0) return undefined;
    const secretName = claims.type === 'secret' ? claims.secretName : claims.boundSecret?.name;
    return this.store.read((reader): VerifiedAccount | undefined =>
      isLive(reader, claims, digest, Date.now())
        ? { user: userOf(claims), audiences, secretName }
        : undefined,
    );
  }
}

function isLive(reader: HeaderReader, claims: Proven, digest: string, now: number): boolean {
  const exists = (kind: Kind, { name, uid }: Reference, namespace?: string) =>
    reader.header(kind, name, namespace)?.metadata.uid === uid;
  const project = reader.header(Namespace, claims.namespace);
  if (!project || project.metadata.deletionTimestamp) return false;
  if (!exists(ServiceAccount, claims.account, claims.namespace)) return false;
  if (claims.type === 'secret') return isHeld(reader, claims, digest);
  return (
    claims.notBefore <= now + CLOCK_SKEW_MS &&
    now < claims.expiresAt &&
    exists(SigningKey, claims.key) &&
    (!claims.boundSecret || exists(Secret, claims.boundSecret, claims.namespace))
  );
}

function userOf(claims: Proven): UserInfo {
  const { namespace, account } = claims;
  const user = {
    name: serviceAccountUserName(namespace, account.name),
    uid: account.uid,
    groups: serviceAccountGroups(namespace),
  };
  return claims.type === 'secret' ? user : { ...user, extra: { [CREDENTIAL_ID_KEY]: [`JTI=${claims.id}`] } };
}
