import { forbidden, timestamp, type Kind } from '@postern/api';
import type { RequestContext } from '@postern/contracts';
import { NEVER } from '@postern/rbac';

/** However short its life, a credential for someone else can grant what they hold for ever. */
export function requireLastingRight({ authorization }: RequestContext, kind: Kind, name: string): void {
  if (!authorization || authorization.expiresAt === NEVER) return;
  const why = `your right to create it expires at ${timestamp(authorization.expiresAt)}, and its holder could grant access for longer`;
  throw forbidden(kind, name, why);
}
