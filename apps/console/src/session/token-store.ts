// The token lives in the tab's session storage, so it goes with the last tab.
const KEY = 'postern.token';

type Ending = 'expired' | 'logged out';

let ending: Ending | undefined;
const listeners = new Set<() => void>();

export const currentToken = () => sessionStorage.getItem(KEY);
export const keepToken = (token: string) => sessionStorage.setItem(KEY, token);
export const sessionEnding = () => ending;

export function endSession(how: Ending): void {
  sessionStorage.removeItem(KEY);
  // A request that was under way during a logout is refused, which is no news.
  if (ending !== 'logged out') ending = how;
  listeners.forEach((tell) => tell());
}

export function onSessionEnd(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
