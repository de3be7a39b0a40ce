// The tests that every provider must pass. A provider's own test file runs them by calling `conforms`.
import { OAuthConfig, parseObject } from '@postern/api';
import { newAttempt } from './code-flow.js';
import { buildProvider } from './index.js';
import { AccessDenied } from './provider.js';
import { Steps } from './steps.js';

export const REDIRECT_URI = 'https://localhost/oauth2callback/idp';

/** Builds a provider as the service does. Without a `ca` in its settings, `files.ca` stands in for the system's roots. */
export function build(configured, files, timeoutMs?) {
  const spec = { identityProviders: [{ name: 'idp', ...configured }] };
  const { object } = parseObject(OAuthConfig, { metadata: { name: 'cluster' }, spec });
  const sources = { secret: async (_, key) => Buffer.from(files[key]), ca: async () => files.ca };
  return buildProvider(object.spec.identityProviders[0], sources, timeoutMs);
}

/** Returns the profile, or the failed step under `denied` or `error`. */
export async function outcomeOf(work) {
  const steps = new Steps();
  try {
    return await work(steps);
  } catch (error) {
    return { [error instanceof AccessDenied ? 'denied' : 'error']: steps.failure(error) };
  }
}

export const check = (provider, username, password) =>
  outcomeOf(async (steps) => (await provider).authenticate({ username, password }, steps));

export const probe = (provider) =>
  outcomeOf(async (steps) => {
    await (await provider).probe(steps, REDIRECT_URI);
    return steps.taken.map(({ name }) => name);
  });

async function beginLogin(provider, browser, login) {
  const attempt = newAttempt(REDIRECT_URI, 'the state');
  const start = await provider.begin(attempt, new Steps());
  const { url } = await browser.follow(start, REDIRECT_URI, login);
  return { attempt, start, callback: url.searchParams };
}

const finish = (provider, { attempt, callback }) =>
  outcomeOf((steps) => provider.finish(attempt, callback, steps));

export const logIn = async (provider, browser, login?) =>
  finish(await provider, await beginLogin(await provider, browser, login));

const denied = { denied: expect.any(String) };
const error = { error: expect.any(String) };

/** `arrange` returns a working provider, the `profile` of one user, and what the flow needs to log that user in. */
export function conforms(flow, arrange) {
  describe('conformance', () => {
    const given = {};
    beforeEach(async () => void Object.assign(given, await arrange()));

    it('passes its own probe, in named steps', async () => {
      expect(given.provider.flow).toBe(flow);
      expect(await probe(given.provider)).toEqual(expect.arrayContaining([expect.any(String)]));
    });

    it('returns the same profile to concurrent logins', async () => {
      const profiles = await Promise.all([1, 2, 3].map(() => FLOWS[flow].logIn(given)));
      expect(profiles).toEqual(Array(3).fill(given.profile));
    });

    FLOWS[flow].defineTests(given);
  });
}

const FLOWS = {
  password: {
    logIn: ({ provider, username, password }) => check(provider, username, password),
    defineTests(given) {
      it.each(['', 'wrong', '*', '\0', '\ud800', 'x'.repeat(500)])(
        'denies the wrong password %#',
        async (password) => {
          expect(await check(given.provider, given.username, password)).toEqual(denied);
        },
      );

      it.each(['', 'nobody', '*', '*)(uid=*', '__proto__', 'a\0', '\ud800'])(
        'denies the user %j',
        async (username) => {
          expect(await check(given.provider, username, given.password)).toEqual(denied);
        },
      );

      it('keeps passwords out of its steps', async () => {
        const steps = new Steps();
        await given.provider.authenticate(given, steps);
        await given.provider
          .authenticate({ ...given, password: `${given.password}!` }, steps)
          .catch(() => undefined);
        expect(steps.taken.at(-1).passed).toBe(false);
        expect(JSON.stringify(steps)).not.toContain(given.password);
      });
    },
  },
  redirect: {
    logIn: ({ provider, browser, login }) => logIn(provider, browser(), login),
    defineTests(given) {
      const start = () => beginLogin(given.provider, given.browser(), given.login);

      it('asks for a code with PKCE, and keeps its secrets out of the URL', async () => {
        const { start: url, attempt } = await start();
        expect(Object.fromEntries(url.searchParams)).toMatchObject({
          response_type: 'code',
          redirect_uri: REDIRECT_URI,
          state: 'the state',
          code_challenge_method: 'S256',
        });
        expect(url.href).not.toMatch(new RegExp(`secret|${attempt.codeVerifier}`));
      });

      it('refuses a callback with another state', async () => {
        const login = await start();
        login.callback.set('state', 'another');
        expect(await finish(given.provider, login)).toEqual({
          error: 'read the callback: the callback belongs to another login',
        });
      });

      it("refuses another login's code, and a code that was used", async () => {
        const [first, second] = [await start(), await start()];
        expect(await finish(given.provider, { ...first, callback: second.callback })).toEqual(error);
        expect(await finish(given.provider, first)).toEqual(given.profile);
        expect(await finish(given.provider, first)).toEqual(error);
      });

      it('reports access_denied as a denial, and any other error as a failure', async () => {
        const finishWith = (query) =>
          finish(given.provider, {
            attempt: newAttempt(REDIRECT_URI, 's'),
            callback: new URLSearchParams(`state=s&${query}`),
          });
        expect(await finishWith('error=access_denied')).toEqual(denied);
        expect(await finishWith('error=server_error')).toEqual(error);
        expect(await finishWith('')).toEqual(error);
      });
    },
  },
  header: {
    logIn: ({ provider, request }) => outcomeOf((steps) => provider.authenticate(request, steps)),
    defineTests(given) {
      it.each([{ certificates: [] }, { headers: {} }])('denies a request with %j', async (lacking) => {
        expect(await FLOWS.header.logIn({ ...given, request: { ...given.request, ...lacking } })).toEqual(
          denied,
        );
      });
    },
  },
};
