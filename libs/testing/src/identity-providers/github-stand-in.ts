// Built from GitHub's documentation of OAuth apps and of its REST API, not from the live service.
import { AuthorizationCodes, isTestClient } from './authorization-codes.js';
import { type StandInReply, type StandInRequest, startHttps } from './loopback.js';
import type { KeyPair } from './test-authority.js';

export interface GitHubAccount {
  profile: { id: number; login: string; name: string | null; email: string | null };
  emails?: { email: string; primary: boolean }[];
  organizations?: string[];
  /** As `organization/slug`. */
  teams?: string[];
}

/** Answers as github.com and api.github.com, and under any other name as GitHub Enterprise Server. */
export async function startGitHubStandIn(keyPair: KeyPair, account: GitHubAccount) {
  const codes = new AuthorizationCodes();
  const scopesByToken = new Map<string, string[]>();

  function redeem({ form, headers }: StandInRequest): StandInReply {
    if (headers.accept !== 'application/json') return { body: 'a form, which is the default' };
    if (!isTestClient(form)) return { body: { error: 'incorrect_client_credentials' } };
    const scopes = codes.redeem(form)?.get('scope')?.split(' ');
    if (!scopes) return { body: { error: 'bad_verification_code' } };
    const token = `gho_${scopesByToken.size}`;
    scopesByToken.set(`Bearer ${token}`, scopes);
    return { body: { access_token: token, token_type: 'bearer', scope: scopes.join(',') } };
  }

  function api({ url, headers }: StandInRequest): StandInReply {
    const scopes = scopesByToken.get(headers.authorization ?? '');
    if (!scopes) return { status: 401, body: { message: 'Bad credentials' } };
    const { profile, emails = [], organizations = [], teams = [] } = account;
    const paged = (scope: string, items: unknown[]) =>
      scopes.includes(scope) ? page(url, items) : { status: 403 };
    const replies: Record<string, StandInReply> = {
      '/user': { body: profile },
      '/user/emails': paged('user:email', emails),
      '/user/orgs': paged(
        'read:org',
        organizations.map((login) => ({ login })),
      ),
      '/user/teams': paged(
        'read:org',
        teams.map((team) => team.split('/')).map(([login, slug]) => ({ slug, organization: { login } })),
      ),
    };
    const prefix = url.host === 'api.github.com' ? '' : '/api/v3';
    return replies[url.pathname.slice(prefix.length)] ?? { status: 404 };
  }

  const listening = await startHttps(keyPair, (request) => {
    if (request.url.pathname === '/login/oauth/authorize') return codes.authorize(request.url.searchParams);
    return request.url.pathname === '/login/oauth/access_token' ? redeem(request) : api(request);
  });
  return { ...listening, signIn: (next: GitHubAccount) => void (account = next) };
}

function page(url: URL, items: unknown[]): StandInReply {
  const size = Math.min(Number(url.searchParams.get('per_page') ?? 30), 100);
  const number = Number(url.searchParams.get('page') ?? 1);
  const link = (to: number, rel: string) =>
    `<${url.origin}${url.pathname}?per_page=${size}&page=${to}>; rel="${rel}"`;
  const links = [
    number > 1 && link(number - 1, 'prev'),
    number * size < items.length && link(number + 1, 'next'),
  ];
  return {
    body: items.slice((number - 1) * size, number * size),
    headers: { link: links.filter(Boolean).join(', ') },
  };
}
