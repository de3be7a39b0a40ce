import { type Decision, authorize } from './authorize.js';
import { NEVER } from './expiry.js';
import type { Attributes, User } from './model.js';
import type { PolicyReader } from './policy.js';

/** With more overlapping grants than this, the result may not be the one that lasts longest. */
const MAX_LATER_GRANTS = 4;

const expiryOf = (decision: Decision) => (decision.because === 'grant' ? decision.grant.expiresAt : NEVER);

/** As `authorize`, but of several grants that allow the request, it names the one that lasts longest. */
export function authorizeForLongest(
  policy: PolicyReader,
  user: User,
  attributes: Attributes,
  now: number,
): Decision {
  let longest = authorize(policy, user, attributes, now);
  if (expiryOf(longest) === NEVER) return longest;
  const permanent = authorize(policy, user, attributes, NEVER - 1);
  if (permanent.allowed) return permanent;
  for (let count = 0; count < MAX_LATER_GRANTS; count++) {
    const later = authorize(policy, user, attributes, expiryOf(longest));
    if (!later.allowed) break;
    longest = later;
  }
  return longest;
}
