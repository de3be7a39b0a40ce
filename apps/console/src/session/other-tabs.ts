// Tabs share their token, so that a link that is opened in a new tab needs no login.
import { currentToken, saveToken, onSessionEnd } from './token-store.js';

const NAME = 'postern.session';
const REPLY_TIMEOUT_MS = 5000;

type Message = 'token wanted' | { token: string };

const tabs = new BroadcastChannel(NAME);

export function shareToken(): void {
  tabs.addEventListener('message', ({ data }: MessageEvent<Message>) => {
    const token = currentToken();
    if (data === 'token wanted' && token) tabs.postMessage({ token });
  });
  // The lock tells a new tab that another tab has a token, so that a reply is worth waiting for.
  void navigator.locks.request(NAME, { mode: 'shared' }, () => new Promise<void>((end) => onSessionEnd(end)));
}

export async function requestTokenFromOtherTabs(): Promise<void> {
  const { held = [] } = await navigator.locks.query();
  if (!held.some(({ name }) => name === NAME)) return;
  await new Promise<void>((resolve) => {
    const signal = AbortSignal.timeout(REPLY_TIMEOUT_MS);
    signal.addEventListener('abort', () => resolve());
    const onMessage = ({ data }: MessageEvent<Message>) => {
      if (data === 'token wanted') return;
      saveToken(data.token);
      tabs.removeEventListener('message', onMessage);
      resolve();
    };
    tabs.addEventListener('message', onMessage, { signal });
    tabs.postMessage('token wanted');
  });
}
