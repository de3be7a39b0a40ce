import { X509Certificate } from 'node:crypto';

export const DAY_MS = 24 * 60 * 60_000;

/** A certificate is renewed in the last third of its lifetime, or if the clock was set back to before its start. */
export function isDueForRenewal(certificate: string, now: Date): boolean {
  const { validFrom, validTo } = new X509Certificate(certificate);
  const age = now.getTime() - Date.parse(validFrom);
  return age < 0 || age > ((Date.parse(validTo) - Date.parse(validFrom)) * 2) / 3;
}
