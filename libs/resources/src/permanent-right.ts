import { forbidden, timestamp, type Kind } from '@postern/api';
import type { RequestContext } from '@postern/contracts';
import { NEVER } from '@postern/rbac';

/** Even a short-lived credential for someone else can be used to grant their rights permanently. */
export function requirePermanentRight({ authorization }: RequestContext, kind: Kind, name: string): void {
  if (!authorization || authorization.expiresAt === NEVER) return;
  const why = `your right to create it expires at ${timestamp(authorization.expiresAt)}, and its holder could grant access for longer`;
  throw forbidden(kind, name, why);
}
