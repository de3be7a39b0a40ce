// Tabs lend each other their token, so that a link opened in a new one needs no login.
import { currentToken, keepToken, onSessionEnd } from './token-store.js';

const NAME = 'postern.session';
const ANSWER_TIMEOUT_MS = 5000;

type Message = 'token wanted' | { token: string };

const tabs = new BroadcastChannel(NAME);

export function lendToken(): void {
  tabs.addEventListener('message', ({ data }: MessageEvent<Message>) => {
    const token = currentToken();
    if (data === 'token wanted' && token) tabs.postMessage({ token });
  });
  // The lock tells a new tab whether an answer is worth waiting for.
  void navigator.locks.request(NAME, { mode: 'shared' }, () => new Promise<void>((end) => onSessionEnd(end)));
}

export async function borrowToken(): Promise<void> {
  const { held = [] } = await navigator.locks.query();
  if (!held.some(({ name }) => name === NAME)) return;
  await new Promise<void>((resolve) => {
    const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
    signal.addEventListener('abort', () => resolve());
    const take = ({ data }: MessageEvent<Message>) => {
      if (data === 'token wanted') return;
      keepToken(data.token);
      tabs.removeEventListener('message', take);
      resolve();
    };
    tabs.addEventListener('message', take, { signal });
    tabs.postMessage('token wanted');
  });
}
