import { base64url } from 'jose';
import { currentToken } from '../session/token-store.js';
import type { Source, WatchEvent } from './live-list.js';
import { request } from './request.js';

const PAGE_SIZE = '2000';

interface Page<T> {
  items: T[];
  metadata: { resourceVersion: string; continue?: string };
}

/** Lists and watches one collection. Watches use WebSocket, because a browser allows only six HTTP streams. */
export function apiSource<T>(path: string, selection: Record<string, string>): Source<T> {
  const withQuery = (query: Record<string, string>) =>
    `${path}?${String(new URLSearchParams({ ...selection, ...query }))}`;

  return {
    async list() {
      let page = await request<Page<T>>('GET', withQuery({ limit: PAGE_SIZE }));
      // The watch starts from the first page's version, so it repeats later changes and misses none.
      const { items, metadata } = page;
      while (page.metadata.continue) {
        page = await request('GET', withQuery({ limit: PAGE_SIZE, continue: page.metadata.continue }));
        items.push(...page.items);
      }
      return { items, resourceVersion: metadata.resourceVersion };
    },

    watch(resourceVersion, onEvent, signal) {
      const socket = new WebSocket(`wss://${location.host}${withQuery({ watch: 'true', resourceVersion })}`, [
        'postern.io',
        `base64url.bearer.authorization.k8s.io.${base64url.encode(currentToken() ?? '')}`,
      ]);
      const close = () => socket.close();
      signal.addEventListener('abort', close);
      socket.addEventListener('message', ({ data }: MessageEvent<string>) => {
        const event = JSON.parse(data) as WatchEvent<T> | { type: 'ERROR' } | { type: 'BOOKMARK' };
        if (event.type === 'ERROR') close();
        else if (event.type !== 'BOOKMARK') onEvent(event);
      });
      return new Promise((resolve) =>
        socket.addEventListener('close', () => {
          signal.removeEventListener('abort', close);
          resolve();
        }),
      );
    },
  };
}
