import { Inject, Injectable } from '@nestjs/common';
import { OAUTH_PATHS, type ProviderSummary } from '@postern/contracts';
import { SETTINGS, type Settings } from '@postern/settings';
import type { Client } from '../clients/client.js';
import type { Visit } from '../http/visit.js';
import { OAuthError } from '../oauth-error.js';
import { pages } from '../pages/pages.js';
import { NO_PROVIDERS } from '../pages/problems.js';
import { sendFailure } from './failure.js';
import { loginFormPath } from './paths.js';
import { Providers, type FailedAttempt } from './providers.js';
import { RedirectLogin } from './redirect-login.js';

const PROVIDER_KINDS: Partial<Record<string, string>> = {
  Bootstrap: 'The first administrator, kubeadmin',
  GitHub: 'Continue at GitHub',
  Google: 'Continue at Google',
};

const hintFor = ({ type, method }: ProviderSummary) =>
  PROVIDER_KINDS[type] ?? (method === 'password' ? 'User name and password' : 'Single sign-on');

/** Answers an authorization request from someone who is not logged in. */
@Injectable()
export class Invitation {
  private readonly issuer: string;

  constructor(
    private readonly providers: Providers,
    private readonly redirectLogin: RedirectLogin,
    @Inject(SETTINGS) settings: Settings,
  ) {
    this.issuer = settings.oauthPublicUrl;
  }

  async answer(visit: Visit, client: Client, attempt: FailedAttempt): Promise<void> {
    if (attempt.outcome !== 'denied') sendFailure(visit, attempt);
    else if (client.respondWithChallenges) this.challenge(visit, await this.providers.list(visit.id));
    else await this.offer(visit, await this.providers.list(visit.id));
  }

  private challenge(visit: Visit, providers: ProviderSummary[]): void {
    const challengeURL = providers.find((provider) => provider.challengeURL)?.challengeURL;
    if (challengeURL) {
      this.sendToProxy(visit, challengeURL);
    } else if (!providers.some(({ method }) => method === 'password')) {
      const tokenPage = this.issuer + OAUTH_PATHS.tokenRequest;
      void visit.reply.header('link', `<${tokenPage}>; rel="related"`);
      refuseWithWarning(visit, `You must obtain an API token by visiting ${tokenPage}`);
    } else if (!visit.request.headers['x-csrf-token']) {
      // A page cannot make a browser send this header, so none can bring up its password prompt.
      refuseWithWarning(visit, 'A non-empty X-CSRF-Token header is required to get a Basic challenge');
    } else {
      void visit.reply.code(401).header('www-authenticate', 'Basic realm="openshift"').send();
    }
  }

  private async offer(visit: Visit, all: ProviderSummary[]): Promise<void> {
    const wanted = visit.query.get('idp');
    const providers = all
      .filter(({ method, loginURL }) => method !== 'headers' || loginURL)
      .filter(({ name }) => !wanted || name === wanted);
    const [first, second] = providers;
    if (!first && wanted) throw new OAuthError('invalid_request', 'idp names no identity provider');
    if (!first) visit.sendPage(503, pages.problem(NO_PROVIDERS));
    else if (second) this.showChoice(visit, providers);
    else await this.sendTo(visit, first);
  }

  private showChoice(visit: Visit, providers: ProviderSummary[]): void {
    const choices = providers.map((provider) => ({
      name: provider.name,
      hint: hintFor(provider),
      url: this.issuer + authorizePath(visit, provider.name),
    }));
    visit.sendPage(200, pages.providers({ choices }));
  }

  private async sendTo(visit: Visit, { name, method, loginURL }: ProviderSummary): Promise<void> {
    const then = authorizePath(visit);
    if (loginURL) this.sendToProxy(visit, loginURL);
    else if (method === 'redirect') await this.redirectLogin.begin(visit, name, then);
    else visit.redirect(this.issuer + loginFormPath(name, { then }));
  }

  private sendToProxy(visit: Visit, template: string): void {
    const url = encodeURIComponent(`${this.issuer}${OAUTH_PATHS.authorize}?${visit.rawQuery}`);
    // If this is the proxy, its connection may date from before certificates were asked for.
    void visit.reply.header('connection', 'close');
    visit.redirect(
      template.replace(/\$\{(url|query)\}/g, (_, part) => (part === 'url' ? url : visit.rawQuery)),
    );
  }
}

/** This authorization request again, for one provider or for any. */
function authorizePath({ rawQuery }: Visit, idp?: string): string {
  const query = new URLSearchParams(rawQuery);
  if (idp) query.set('idp', idp);
  else query.delete('idp');
  return `${OAUTH_PATHS.authorize}?${String(query)}`;
}

function refuseWithWarning(visit: Visit, text: string): void {
  void visit.reply.header('warning', `199 Origin "${text}"`);
  visit.sendText(401, text);
}
