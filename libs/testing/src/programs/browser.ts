import { use } from '../use.js';
import { programPath } from './needs.js';

const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Headless Chromium. Each page has its own cookies, and accepts a test stack's certificate. */
export async function openBrowser() {
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath: programPath('chromium'), args: OFFLINE });
  return {
    newPage: async () => (await browser.newContext({ ignoreHTTPSErrors: true })).newPage(),
    close: () => browser.close(),
  };
}

export const useBrowser = () => use(openBrowser);
