import { GROUPS } from '@postern/api';
import { isDefaultGrant } from '../explanations/default-grants.js';
import { administers } from './administrators.js';
import { type EffectiveGrant, linksIn } from './grant-walk.js';

const EVERYONE: readonly string[] = [
  GROUPS.authenticated,
  GROUPS.authenticatedOAuth,
  GROUPS.unauthenticated,
  GROUPS.serviceAccounts,
];

/** Whether Postern itself makes this grant, and it stands for no person. */
export function isSystemGrant(grant: EffectiveGrant): boolean {
  const { link, role, holder, group, clusters, whyNoMembers } = grant;
  if (group !== undefined || whyNoMembers === 'hidden') return false;
  if (!linksIn(grant).every((each) => isDefaultGrant({ ...each, clusters }))) return false;
  // Someone has edited a role that everyone has.
  return !(
    EVERYONE.includes(holder.name) && administers(role?.rules ?? [], !link.binding.metadata.namespace)
  );
}
