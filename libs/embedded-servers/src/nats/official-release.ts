import { createHash } from 'node:crypto';
import { chmod, lstat, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

export const NATS_VERSION = '2.14.0';
export const RELEASE_URL = `https://github.com/nats-io/nats-server/releases/download/v${NATS_VERSION}`;

/** The names of the makers' builds, by Node.js's names for the platforms. */
export const RELEASE_BUILDS: Partial<Record<string, string>> = {
  'darwin-arm64': 'darwin-arm64',
  'darwin-x64': 'darwin-amd64',
  'linux-arm64': 'linux-arm64',
};

const TIMEOUT_MS = 300_000;
const MAX_BYTES = 100 * 1024 * 1024;

/** Puts the makers' `nats-server` into the folder, if it matches the checksum that they publish beside it. */
export async function fetchRelease(releaseUrl: string, build: string, folder: string): Promise<void> {
  const name = `nats-server-v${NATS_VERSION}-${build}`;
  const archive = `${name}.tar.gz`;
  const expected = checksumOf(archive, (await download(`${releaseUrl}/SHA256SUMS`)).toString());
  const bytes = await download(`${releaseUrl}/${archive}`);
  if (createHash('sha256').update(bytes).digest('hex') !== expected)
    throw new Error(`${archive} does not match its checksum`);

  const [file, program] = [join(folder, archive), join(folder, 'nats-server')];
  await writeFile(file, bytes);
  const { extract } = await import('tar');
  await extract({ file, cwd: folder, strip: 1, preserveOwner: false }, [`${name}/nats-server`]);
  await rm(file);
  if (!(await lstat(program).catch(() => undefined))?.isFile())
    throw new Error(`${archive} holds no nats-server`);
  await chmod(program, 0o755);
}

function checksumOf(archive: string, sums: string): string {
  for (const [, checksum, name] of sums.matchAll(/^([\da-f]{64}) [ *](\S+)/gm))
    if (checksum && name === archive) return checksum;
  throw new Error(`SHA256SUMS does not list ${archive}`);
}

/** Node.js's own fetch ignores `HTTPS_PROXY`. */
async function download(url: string): Promise<Buffer> {
  const { EnvHttpProxyAgent, fetch } = await import('undici');
  const dispatcher = new EnvHttpProxyAgent({ maxResponseSize: MAX_BYTES });
  try {
    const response = await fetch(url, { dispatcher, signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    return Buffer.from(await response.arrayBuffer());
  } catch (error) {
    // The error of a failed connection says only "fetch failed", and has the reason as its cause.
    const { cause, message } = error as Error & { cause?: Partial<NodeJS.ErrnoException> };
    throw new Error(`${url}: ${cause?.message || cause?.code || message}`, { cause: error });
  } finally {
    await dispatcher.destroy();
  }
}
