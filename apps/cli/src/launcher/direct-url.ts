import { isIPv6 } from 'node:net';
import type { Settings } from '@postern/settings';

const REACHED_AS_LOCALHOST = ['localhost', '127.0.0.1', '0.0.0.0', '::1', '::'];

/** The URL of the API's listener on this machine. It bypasses any proxy that the public URL points to. */
export function directUrl({ host, port }: Pick<Settings, 'host' | 'port'>): string {
  if (REACHED_AS_LOCALHOST.includes(host)) return `https://localhost:${port}`;
  return `https://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
