import { Namespace, OAuthAccessToken, Project, storedKindOf, UserOAuthAccessToken } from '@postern/api';
import type { ApiObject, Kind, UserInfo } from '@postern/api';
import { indexOn, type ObjectReader } from '@postern/event-store';
import { canSeeProject, visibleProjects, type Policy } from '@postern/rbac';
import { ownsToken } from '../oauth/token-owner.js';

const TOKENS_BY_USER = indexOn(OAuthAccessToken, ({ userName }) => [userName]);

/** Whether a stored object belongs in this user's lists. Two kinds show each caller something else. */
export function isListedFor(
  view: ObjectReader,
  policy: Policy,
  user: UserInfo,
  kind: Kind,
  stored: ApiObject,
): boolean {
  if (kind === Project) return canSeeProject(policy, user, stored.metadata.name, Date.now());
  if (kind === UserOAuthAccessToken) return ownsToken(view, user, stored as OAuthAccessToken);
  return true;
}

/** The stored objects for which `isListedFor` holds, found without looking at the others. */
export function listedFor(
  view: ObjectReader,
  policy: Policy,
  user: UserInfo,
  kind: Kind,
  namespace?: string,
): ApiObject[] {
  if (kind === UserOAuthAccessToken)
    return view.find(TOKENS_BY_USER, user.name).filter((token) => ownsToken(view, user, token));
  const names = kind === Project ? visibleProjects(policy, user, Date.now()) : 'all';
  if (names === 'all') return view.list(storedKindOf(kind), namespace);
  return [...names].flatMap((name) => view.get(Namespace, name) ?? []);
}
