import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { eventually, programPath } from '@postern/testing';

/** Runs the real Distribution registry, configured as docs/registry.md says. */
export async function startRegistry(stack, host) {
  const { directory } = stack.site;
  const rootcertbundle = join(directory, 'postern-registry.crt');
  await writeFile(rootcertbundle, (await stack.anonymous.get('/registry/certificates')).text);
  const config = {
    version: '0.1',
    http: { addr: host },
    storage: { filesystem: { rootdirectory: join(directory, 'registry') }, delete: { enabled: true } },
    auth: {
      token: { realm: `${stack.url}/registry/token`, service: 'registry', issuer: 'postern', rootcertbundle },
    },
  };
  const file = join(directory, 'registry.yml');
  await writeFile(file, JSON.stringify(config));
  const child = spawn(programPath('docker-registry'), ['serve', file], { stdio: 'ignore' });
  const closed = once(child, 'close');
  const close = () => (child.kill(), closed);
  await eventually(() => fetch(`http://${host}/v2/`)).catch((error) =>
    close().then(() => Promise.reject(error)),
  );
  return { close };
}

/** Writes an image of one empty layer as an OCI layout, and returns its manifest's digest. */
export async function writeImage(directory) {
  const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
  await mkdir(join(directory, 'blobs/sha256'), { recursive: true });
  async function blob(type, bytes) {
    await writeFile(join(directory, 'blobs/sha256', sha256(bytes)), bytes);
    return {
      mediaType: `application/vnd.oci.image.${type}`,
      digest: `sha256:${sha256(bytes)}`,
      size: bytes.length,
    };
  }
  const emptyTar = Buffer.alloc(1024);
  const rootfs = { type: 'layers', diff_ids: [`sha256:${sha256(emptyTar)}`] };
  const config = await blob('config.v1+json', JSON.stringify({ architecture: 'amd64', os: 'linux', rootfs }));
  const layers = [await blob('layer.v1.tar+gzip', gzipSync(emptyTar))];
  const manifest = await blob('manifest.v1+json', JSON.stringify({ schemaVersion: 2, config, layers }));
  await writeFile(join(directory, 'index.json'), JSON.stringify({ schemaVersion: 2, manifests: [manifest] }));
  await writeFile(join(directory, 'oci-layout'), '{"imageLayoutVersion":"1.0.0"}');
  return manifest.digest;
}
