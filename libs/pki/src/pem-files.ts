import { createPrivateKey, X509Certificate } from 'node:crypto';
import { errorCode, readText } from '@postern/files';
import { StartError } from '@postern/settings';

/** Each certificate of a PEM file, in order. Throws a {@link StartError} if there is none or one is damaged. */
export async function readCertificates(path: string): Promise<string[]> {
  const certificates = await readBlocks(path, 'CERTIFICATE');
  return certificates.map((pem, index) => {
    try {
      return new X509Certificate(pem).toString();
    } catch {
      throw new StartError(`${path}: certificate ${index + 1} is damaged`);
    }
  });
}

/** A chain and the key of its first certificate. */
export async function readPair(certificatePath: string, keyPath: string) {
  const cert = (await readCertificates(certificatePath)).join('');
  const key = await readPrivateKey(keyPath);
  if (!new X509Certificate(cert).checkPrivateKey(key))
    throw new StartError(`${keyPath} is not the key of the first certificate in ${certificatePath}`);
  return { cert, key: key.export({ type: 'pkcs8', format: 'pem' }).toString() };
}

async function readPrivateKey(path: string) {
  const [pem = ''] = await readBlocks(path, 'PRIVATE KEY');
  if (pem.includes('ENCRYPTED')) throw new StartError(`${path}: the key must have no passphrase`);
  try {
    return createPrivateKey(pem);
  } catch {
    throw new StartError(`${path}: the private key is damaged`);
  }
}

/** A block that lacks its end line is returned too, so that a cut-off file is noticed. */
async function readBlocks(path: string, label: string): Promise<string[]> {
  const text = await readText(path).catch((error: unknown) => {
    throw new StartError(`cannot read ${path} (${String(errorCode(error))})`);
  });
  const blocks = text
    .split(/(?=-----BEGIN )/)
    .map((block) => block.split('\n').flatMap((line) => line.trim() || []))
    .filter(([first]) => first?.startsWith('-----BEGIN ') && first.endsWith(`${label}-----`))
    .map((lines) => `${lines.join('\n')}\n`);
  if (blocks.length === 0) throw new StartError(`${path} holds no PEM block of type ${label}`);
  return blocks;
}
