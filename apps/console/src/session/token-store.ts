// The token is in the tab's session storage, so it is gone when the last tab closes.
const KEY = 'postern.token';

type EndReason = 'expired' | 'logged out';

let endReason: EndReason | undefined;
const listeners = new Set<() => void>();

export const currentToken = () => sessionStorage.getItem(KEY);
export const saveToken = (token: string) => sessionStorage.setItem(KEY, token);
export const sessionEndReason = () => endReason;

export function endSession(reason: EndReason): void {
  sessionStorage.removeItem(KEY);
  // A request that was in flight during a logout gets a 401, which must not be shown as an expiry.
  if (endReason !== 'logged out') endReason = reason;
  listeners.forEach((listener) => listener());
}

export function onSessionEnd(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
