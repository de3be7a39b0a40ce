import { get } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '@postern/settings';
import { directUrl } from './direct-url.js';
import { notify } from './lifetime.js';

export async function waitUntilReady(settings: Settings, signal: AbortSignal): Promise<void> {
  const url = `${directUrl(settings)}/readyz`;
  const reminder = setInterval(() => notify(`still waiting for ${url}`), 30_000);
  try {
    while (!(await isReady(url, signal))) await sleep(50, undefined, { signal });
  } finally {
    clearInterval(reminder);
  }
}

function isReady(url: string, signal: AbortSignal): Promise<boolean> {
  return new Promise((resolve) => {
    // The listener belongs to this process and is sent no secret, so its certificate need not be verified.
    get(url, { rejectUnauthorized: false, agent: false, signal }, (response) => {
      resolve(response.resume().statusCode === 200);
    }).on('error', () => resolve(false));
  });
}
