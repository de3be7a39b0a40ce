// The token lives in the tab's session storage, so it goes with the last tab.
const KEY = 'postern.token';
const OTHER_TABS_WAIT_MS = 200;

export type Ending = 'expired' | 'logged out';

let ending: Ending | undefined;
const listeners = new Set<() => void>();

export const currentToken = () => sessionStorage.getItem(KEY);
export const keepToken = (token: string) => sessionStorage.setItem(KEY, token);
export const sessionEnding = () => ending;

export function endSession(how: Ending): void {
  sessionStorage.removeItem(KEY);
  ending ??= how;
  listeners.forEach((tell) => tell());
}

export function onSessionEnd(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

const tabs = new BroadcastChannel('postern.session');
type TabMessage = 'token wanted' | { token: string };

tabs.addEventListener('message', ({ data }: MessageEvent<TabMessage>) => {
  const token = currentToken();
  if (data === 'token wanted' && token) tabs.postMessage({ token });
});

/** Takes the token of an open tab, if there is one, so that a link opened in a new tab needs no login. */
export function borrowToken(): Promise<void> {
  return new Promise((resolve) => {
    const signal = AbortSignal.timeout(OTHER_TABS_WAIT_MS);
    signal.addEventListener('abort', () => resolve());
    const take = ({ data }: MessageEvent<TabMessage>) => {
      if (data === 'token wanted') return;
      keepToken(data.token);
      resolve();
    };
    tabs.addEventListener('message', take, { signal });
    tabs.postMessage('token wanted');
  });
}
