import { setTimeout as sleep } from 'node:timers/promises';
import { Unreachable } from '../client/transport.js';
import { OAuthFailure, oauthTransport, requestTokens, type Tokens } from '../login/token-endpoint.js';
import { type CachedLogin, deleteLogin, withTokens, writeLogin } from './cache.js';

/** The server takes a refresh token again for 10 s after its use, and later treats that as theft. */
const RETRY_WITHIN_MS = 5_000;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const MAX_SIGNAL_DELAY_MS = 3_000;

let latest: Promise<unknown> = Promise.resolve();

/** For a command that is about to exit early, and would lose a refresh token that is on its way. */
export async function refreshSettled(): Promise<void> {
  await Promise.race([latest, sleep(MAX_SIGNAL_DELAY_MS, undefined, { ref: false })]);
}

/**
 * Rotates the tokens and saves them. The caller holds the account's `cache` lock. Only `invalid_grant` deletes
 * the login, and returns the server's reason. Any other failure throws, and keeps the refresh token.
 */
export function refresh(login: CachedLogin, refreshToken: string): Promise<CachedLogin | { ended: string }> {
  return delayingSignals(async () => {
    try {
      const tokens = await rotate(login, refreshToken);
      const refreshed = withTokens(login, { ...tokens, refreshToken: tokens.refreshToken ?? refreshToken });
      await writeLogin(refreshed);
      return refreshed;
    } catch (error) {
      if (!(error instanceof OAuthFailure && error.code === 'invalid_grant')) throw error;
      await deleteLogin(login);
      return { ended: error.message };
    }
  });
}

async function rotate({ tls, endpoints, clientId }: CachedLogin, refresh_token: string): Promise<Tokens> {
  const form = { grant_type: 'refresh_token', client_id: clientId, refresh_token };
  const send = () => requestTokens(oauthTransport(tls), endpoints.token, form);
  const began = Date.now();
  return send().catch((error: unknown) => {
    // The server may have rotated the token, and only its response was lost.
    const mayBeLost = error instanceof Unreachable || (error instanceof OAuthFailure && error.status >= 500);
    if (mayBeLost && Date.now() - began < RETRY_WITHIN_MS) return send();
    throw error;
  });
}

/** Ctrl-C on kubectl reaches its plugin too, and would lose a refresh token that is on its way. */
async function delayingSignals<Result>(work: () => Promise<Result>): Promise<Result> {
  let received: NodeJS.Signals | undefined;
  const resume = () => {
    for (const signal of SIGNALS) process.off(signal, delay);
    if (received) process.kill(process.pid, received);
  };
  const delay = (signal: NodeJS.Signals) => {
    received = signal;
    setTimeout(resume, MAX_SIGNAL_DELAY_MS);
  };
  for (const signal of SIGNALS) process.on(signal, delay);
  const result = work().finally(resume);
  latest = result.catch(() => undefined);
  return result;
}
