import { X509Certificate } from 'node:crypto';

const CLIENT_AUTH = '1.3.6.1.5.5.7.3.2';
const MAX_CHAIN_LENGTH = 6;

export function parseBundle(pem: string): X509Certificate[] {
  const blocks = pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [];
  return blocks.map((block) => new X509Certificate(block));
}

/** Whether a client's chain, leaf first, leads to one of `authorities`. */
export function isTrusted(
  chain: readonly X509Certificate[],
  authorities: readonly X509Certificate[],
  now: number,
): boolean {
  const [subject, issuer] = chain;
  if (!subject || chain.length > MAX_CHAIN_LENGTH || !isCurrent(subject, now) || !isForClients(subject))
    return false;
  const signedBy = (authority: X509Certificate) =>
    authority.ca &&
    isCurrent(authority, now) &&
    subject.checkIssued(authority) &&
    subject.verify(authority.publicKey);
  if (authorities.some((authority) => authority.raw.equals(subject.raw) || signedBy(authority))) return true;
  return issuer !== undefined && signedBy(issuer) && isTrusted(chain.slice(1), authorities, now);
}

export function isCurrent({ validFrom, validTo }: X509Certificate, now: number): boolean {
  return Date.parse(validFrom) <= now && now <= Date.parse(validTo);
}

/** Node.js calls the extended key usage `keyUsage`, and leaves it unset when there is no limit. */
function isForClients({ keyUsage }: { keyUsage?: string[] }): boolean {
  return keyUsage?.includes(CLIENT_AUTH) ?? true;
}
