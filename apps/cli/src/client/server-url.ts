import { CommandError } from '../command-error.js';

export function serverUrl(given: string | undefined): string {
  if (!given)
    throw new CommandError('no server is configured: run postern login <server>, or set KUBECONFIG');
  const url = URL.parse(given.includes('://') ? given : `https://${given}`);
  if (url?.protocol !== 'https:')
    throw new CommandError(`the server must be an https:// URL, not "${given}"`);
  return url.href.replace(/\/$/, '');
}

/** Splits the address of a connected cluster, `<Postern>/clusters/<name>`. Any other address has no `cluster`. */
export function splitClusterUrl(url: string): { server: string; cluster?: string } {
  const [, server = url, cluster] = /^(https:\/\/.+)\/clusters\/([^/?#]+)\/?$/.exec(url) ?? [];
  return { server, cluster };
}

/** Postern's own address, also if `given` is that of a connected cluster. */
export const posternUrl = (given: string | undefined) => splitClusterUrl(serverUrl(given)).server;
