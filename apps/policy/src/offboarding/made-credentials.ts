import { type ApiObject, IssuedCertificate, OAuthAccessToken, OAuthClient, quote } from '@postern/api';
import { tokenExpiry } from '@postern/api';

/** What to do about a credential that the leaver made, and may still have. One that has expired needs nothing. */
export function adviceOn(credential: ApiObject, now: number): string | undefined {
  const { name } = credential.metadata;
  switch (credential.kind) {
    case IssuedCertificate.kind: {
      const { user, notAfter } = credential as IssuedCertificate;
      if (Date.parse(notAfter) < now) return undefined;
      return `They issued the certificate ${name} for user ${quote(user)}, and may have its key. Revoke it.`;
    }
    case OAuthAccessToken.kind: {
      const token = credential as OAuthAccessToken;
      if (tokenExpiry(token) <= now) return undefined;
      return `They created the OAuth token ${name} for user ${quote(token.userName)}. Delete it.`;
    }
    case OAuthClient.kind:
      return `They created or changed the application ${quote(name)}. Replace its secret, and check its redirect URIs.`;
    default:
      return `They created the subscriber ${quote(name)}, and may have its credentials. Delete it, and create it again.`;
  }
}
