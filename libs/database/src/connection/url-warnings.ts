import type { Connector } from './connector.js';
import { FIXED_SETTINGS } from './session.js';

/** What a URL asks for that is ignored or unsafe. These are not errors, because version 0.1 ran with them. */
export function urlWarnings({ url, tls }: Pick<Connector, 'url' | 'tls'>): string[] {
  const fixed = new Map(Object.entries({ ...FIXED_SETTINGS, search_path: undefined }));
  const overridden = url.settings.filter(
    ([name, value]) => fixed.has(name) && value !== fixed.get(name) && value !== 'remote_apply',
  );
  return [
    ...(tls.warning ? [tls.warning] : []),
    ...url.ignored.map((name) => `the parameter "${name}" is ignored: check its spelling, or remove it`),
    ...overridden.map(([name]) => `${name} in options is ignored, because Postern sets it: remove it`),
  ].map((warning) => `POSTERN_DATABASE_URL: ${warning}`);
}
