import { createRoot } from 'react-dom/client';
import { App } from './shell/app.js';

const darkMode = matchMedia('(prefers-color-scheme: dark)');
const followTheme = () => document.documentElement.classList.toggle('pf-v6-theme-dark', darkMode.matches);
darkMode.addEventListener('change', followTheme);
followTheme();

const canonical = document.querySelector<HTMLLinkElement>('link[rel=canonical]');
const publicOrigin = new URL(canonical?.href ?? location.href).origin;
const root = document.getElementById('console');

function onUncaughtError(error: unknown): void {
  reportError(error);
  document.body.textContent = `The console has failed. Please reload the page. (${String(error)})`;
}

// A login returns to the public URL, and finds its PKCE verifier only if it started on that origin.
if (location.origin !== publicOrigin) location.replace(publicOrigin + location.pathname + location.search);
else if (root) createRoot(root, { onUncaughtError }).render(<App />);
