import {
  AccountTokenRevocation,
  Namespace,
  Secret,
  ServiceAccount,
  SigningKey,
  tokenDigest,
} from '@postern/api';
import { serviceAccountGroups, serviceAccountUserName, type Kind, type UserInfo } from '@postern/api';
import type { HeaderReader } from '@postern/event-store';
import type { Reference, RequestedToken } from './claims.js';
import { isInSecret, verifyIssued, type IssuedToken, type Store } from './issued-token.js';

/** Every JWT starts with `{"` in base64url. */
const JWT_START = 'eyJ';
const MAX_CACHED_TOKENS = 20_000;
/** The signer's clock may be ahead of this one. An expiry has no such leeway. */
const CLOCK_SKEW_MS = 60_000;
const CREDENTIAL_ID_KEY = 'authentication.kubernetes.io/credential-id';

interface VerifiedAccount {
  /** Without `system:authenticated`. */
  user: UserInfo;
  /** The requested audiences that the token is valid for. */
  audiences: string[];
  /** The Secret whose deletion revokes the token. */
  secretName: string | undefined;
  /** The people whose offboarding revokes the token. */
  requesters: readonly string[] | undefined;
}

type Audiences = readonly string[] | 'any';

/** Authenticates service account tokens. It caches that Postern issued a token, but checks revocation each time. */
export class AccountTokenVerifier {
  private readonly issuedTokens = new Map<string, IssuedToken>();

  /** `apiAudience` is the API's public URL. A Secret's token names no audience, and is accepted for this one. */
  constructor(
    private readonly store: Store,
    private readonly apiAudience: string,
  ) {}

  /** The caller must have passed the read barrier. Returns synchronously if the token's objects are cached. */
  verify(
    token: string,
    wanted: Audiences = [this.apiAudience],
  ): VerifiedAccount | undefined | Promise<VerifiedAccount | undefined> {
    if (!token.startsWith(JWT_START)) return undefined;
    const digest = tokenDigest(token);
    const known = this.issuedTokens.get(digest);
    if (known) return this.validate(known, digest, wanted);
    return verifyIssued(this.store, token, digest).then((claims) => {
      if (!claims) return undefined;
      this.addToCache(digest, claims);
      return this.validate(claims, digest, wanted);
    });
  }

  private addToCache(digest: string, claims: IssuedToken): void {
    this.issuedTokens.set(digest, claims);
    if (this.issuedTokens.size <= MAX_CACHED_TOKENS) return;
    const [oldest = ''] = this.issuedTokens.keys();
    this.issuedTokens.delete(oldest);
  }

  private validate(claims: IssuedToken, digest: string, wanted: Audiences) {
    const meantFor = claims.type === 'secret' ? [this.apiAudience] : claims.audiences;
    const audiences = meantFor.filter((audience) => wanted === 'any' || wanted.includes(audience));
    if (audiences.length === 0) return undefined;
    const secretName = claims.type === 'secret' ? claims.secretName : claims.boundSecret?.name;
    const requesters = claims.type === 'requested' ? claims.requestedBy?.users : undefined;
    return this.store.read((reader): VerifiedAccount | undefined =>
      isStillValid(reader, claims, digest, Date.now())
        ? { user: userOf(claims), audiences, secretName, requesters }
        : undefined,
    );
  }
}

function isStillValid(reader: HeaderReader, claims: IssuedToken, digest: string, now: number): boolean {
  const exists = (kind: Kind, { name, uid }: Reference, namespace?: string) =>
    reader.header(kind, name, namespace)?.metadata.uid === uid;
  const project = reader.header(Namespace, claims.namespace);
  if (!project || project.metadata.deletionTimestamp) return false;
  if (!exists(ServiceAccount, claims.account, claims.namespace)) return false;
  if (claims.type === 'secret') return isInSecret(reader, claims, digest);
  return (
    claims.notBefore <= now + CLOCK_SKEW_MS &&
    now < claims.expiresAt &&
    exists(SigningKey, claims.key) &&
    !isRequesterOffboarded(reader, claims) &&
    (!claims.boundSecret || exists(Secret, claims.boundSecret, claims.namespace))
  );
}

/** Either comparison revokes, because clocks differ between replicas, and a restore takes positions back. */
function isRequesterOffboarded(reader: HeaderReader, { requestedBy }: RequestedToken): boolean {
  if (!requestedBy) return false;
  return requestedBy.users.some((user) => {
    const revocation = reader.get(AccountTokenRevocation, user);
    if (!revocation) return false;
    const { metadata, revokedAt } = revocation;
    return (
      requestedBy.position < Number(metadata.resourceVersion) || requestedBy.time <= Date.parse(revokedAt)
    );
  });
}

function userOf(claims: IssuedToken): UserInfo {
  const { namespace, account } = claims;
  const user = {
    name: serviceAccountUserName(namespace, account.name),
    uid: account.uid,
    groups: serviceAccountGroups(namespace),
  };
  return claims.type === 'secret' ? user : { ...user, extra: { [CREDENTIAL_ID_KEY]: [`JTI=${claims.id}`] } };
}
