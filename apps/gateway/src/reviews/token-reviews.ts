import { badRequest, type TokenReview, type UserInfo } from '@postern/api';
import type { Tokens } from '../authentication/tokens.js';

export function describeUser({ name, uid, groups, extra }: UserInfo) {
  return { username: name, uid, groups, extra };
}

/** A review's `status`. An invalid token is an answer, not an error. */
export async function reviewToken(
  tokens: Pick<Tokens, 'authenticate'>,
  { token, audiences }: TokenReview['spec'],
) {
  if (!token) throw badRequest('token is required for TokenReview in authentication');
  const found = await tokens.authenticate(token, audiences);
  if (!found) return { authenticated: false, user: {}, error: 'invalid bearer token' };
  return { authenticated: true, user: describeUser(found.user), audiences: found.audiences };
}
