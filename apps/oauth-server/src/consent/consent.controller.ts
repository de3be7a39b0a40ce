import { Get, Post } from '@nestjs/common';
import { parseServiceAccountUserName } from '@postern/api';
import { OAUTH_PATHS } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { AuthorizationFlow } from '../authorize/authorization-flow.js';
import { csrfToken, isOwnForm } from '../http/csrf.js';
import { Endpoints } from '../http/endpoints.js';
import { CurrentVisit, Visit } from '../http/visit.js';
import { OAuthError } from '../oauth-error.js';
import { pages } from '../pages/pages.js';
import { STALE_FORM } from '../pages/problems.js';
import { consentedScopes, consentSubject } from './consent.js';
import { wordScope } from './scope-wording.js';

/** The page's query is the authorization request itself, which is checked again at each step. */
@Endpoints()
export class ConsentController {
  constructor(
    private readonly store: EventStore,
    private readonly flow: AuthorizationFlow,
  ) {}

  @Get(OAUTH_PATHS.approve)
  async ask(@CurrentVisit() visit: Visit): Promise<void> {
    const authorization = await this.flow.open(visit);
    if (!authorization) return;
    const { client, user, scopes, redirectUri } = authorization;
    const { consented, subject } = await this.store.read((reader) => ({
      consented: consentedScopes(reader, authorization),
      subject: consentSubject(reader, authorization),
    }));
    const account = parseServiceAccountUserName(client.id);
    const page = pages.consent({
      clientName: account?.name ?? client.id,
      project: account?.namespace,
      userName: user.name,
      scopes: scopes.map((name) => ({ name, ...wordScope(name), consented: consented.has(name) })),
      redirectUri,
      subject,
      csrf: csrfToken(visit),
    });
    visit.sendPage(200, page);
  }

  @Post(OAUTH_PATHS.approve)
  async decide(@CurrentVisit() visit: Visit): Promise<void> {
    if (!isOwnForm(visit)) {
      visit.sendPage(400, pages.problem(STALE_FORM));
      return;
    }
    const authorization = await this.flow.open(visit);
    if (!authorization) return;
    const { form } = visit;
    const subject = await this.store.read((reader) => consentSubject(reader, authorization));
    // Since the page was shown, someone else has logged in, or a name on it has passed to another.
    if (form.get('user_name') !== authorization.user.name || (form.get('subject') ?? subject) !== subject) {
      visit.sendPage(400, pages.problem(STALE_FORM));
      return;
    }

    const ticked = new Set(form.getAll('scope'));
    const scopes = authorization.scopes.filter((scope) => ticked.has(scope));
    if (form.has('approve') && scopes.length > 0)
      return this.flow.grant(visit, authorization, { scopes, subject });
    await this.flow.refuse(
      visit,
      authorization,
      new OAuthError('access_denied', 'the user did not give consent'),
    );
  }
}
