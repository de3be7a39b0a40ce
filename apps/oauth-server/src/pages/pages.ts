import { createHash } from 'node:crypto';
import { Eta } from 'eta/core';
import type { ScopeWording } from '../consent/scope-wording.js';
import consent from './templates/consent.eta';
import layout from './templates/layout.eta';
import loggedOut from './templates/logged-out.eta';
import login from './templates/login.eta';
import style from './templates/pages.css';
import problem from './templates/problem.eta';
import providers from './templates/providers.eta';
import tokenReady from './templates/token-ready.eta';
import token from './templates/token.eta';

const COPY_SCRIPT = `for (const button of document.querySelectorAll('[data-copy]')) {
  button.hidden = false;
  button.addEventListener('click', async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copy).textContent);
    document.getElementById('copied').textContent = button.dataset.done;
  });
}`;

const hashOf = (source: string) => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** It has no `form-action`: browsers apply that to every redirect after a form, the application's own included. */
export const CONTENT_SECURITY_POLICY = {
  'default-src': ["'none'"],
  'style-src': [hashOf(style)],
  'script-src': [hashOf(COPY_SCRIPT)],
  'img-src': ['data:'],
  'base-uri': ["'none'"],
  'frame-ancestors': ["'none'"],
};

export interface Problem {
  title: string;
  message: string;
  /** What to do next. */
  advice: string;
  retryUrl?: string;
  /** The request's id, by which an administrator finds it in the log. */
  reference?: string;
}

interface Pages {
  login: {
    provider: string;
    isBootstrap: boolean;
    then: string;
    csrf: string;
    username: string;
    alert?: string;
    choiceUrl?: string;
  };
  providers: { choices: { name: string; hint: string; url: string }[] };
  consent: {
    clientName: string;
    project?: string;
    userName: string;
    scopes: (ScopeWording & { name: string; consented: boolean })[];
    redirectUri: string;
    subject: string;
    csrf: string;
  };
  tokenReady: { userName: string; code: string; csrf: string };
  token: {
    userName: string;
    token: string;
    tokenName: string;
    expiresAt?: Date;
    apiUrl: string;
    requestUrl: string;
  };
  loggedOut: { loginUrl: string };
  problem: Problem;
}

const eta = new Eta();
eta.loadTemplate('@layout', layout);

function page(template: string): (content: object) => string {
  const compiled = eta.compile(template);
  return (content) => eta.render(compiled, { ...content, style, copyScript: COPY_SCRIPT });
}

/** Each escapes all that it is given. */
export const pages: { [Name in keyof Pages]: (content: Pages[Name]) => string } = {
  login: page(login),
  providers: page(providers),
  consent: page(consent),
  tokenReady: page(tokenReady),
  token: page(token),
  loggedOut: page(loggedOut),
  problem: page(problem),
};
