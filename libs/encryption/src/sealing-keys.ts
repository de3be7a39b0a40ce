import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '@postern/api';
import { StartError } from '@postern/settings';

const CIPHER = 'aes-256-gcm';
const KEY_BYTES = 32;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export interface Ciphertext {
  keyId: string;
  bytes: Buffer;
}

interface Key {
  id: string;
  secret: Buffer;
}

/** The keys in the file that replicas share. It is read again when it changes, so a rotation needs no restart. */
export class SealingKeys {
  private keys: [Key, ...Key[]];
  private modified: number | undefined;

  constructor(readonly file: string) {
    this.keys = readKeys(file);
  }

  get currentId(): string {
    return this.read()[0].id;
  }

  get ids(): string[] {
    return this.read().map(({ id }) => id);
  }

  /** `purpose` is authenticated along, so a ciphertext opens only for what it was made for. */
  seal(plain: string, purpose: string): Ciphertext {
    const [{ id, secret }] = this.read();
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, secret, nonce).setAAD(Buffer.from(purpose));
    const body = Buffer.concat([cipher.update(plain, 'utf8'), cipher.final()]);
    return { keyId: id, bytes: Buffer.concat([nonce, cipher.getAuthTag(), body]) };
  }

  open({ keyId, bytes }: Ciphertext, purpose: string): string {
    const hasId = ({ id }: Key) => id === keyId;
    const key = this.keys.find(hasId) ?? this.read().find(hasId);
    if (!key) throw new Error(`sealing key ${keyId} is not in ${this.file}`);
    const decipher = createDecipheriv(CIPHER, key.secret, bytes.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    })
      .setAAD(Buffer.from(purpose))
      .setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    return Buffer.concat([
      decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)),
      decipher.final(),
    ]).toString();
  }

  private read(): [Key, ...Key[]] {
    const { mtimeMs } = statSync(this.file);
    if (mtimeMs !== this.modified) this.keys = readKeys(this.file);
    this.modified = mtimeMs;
    return this.keys;
  }
}

function readKeys(file: string): [Key, ...Key[]] {
  const [first, ...rest] = readLines(file).map((line) => {
    const secret = Buffer.from(line, 'base64url');
    if (secret.length !== KEY_BYTES)
      throw new StartError(`${file}: each line must be ${KEY_BYTES} bytes in base64url`);
    return { id: createHash('sha256').update(secret).digest('base64url').slice(0, 12), secret };
  });
  if (!first) throw new StartError(`${file} holds no sealing key`);
  return [first, ...rest];
}

function readLines(file: string): string[] {
  try {
    return decodeText(readFileSync(file)).split(/\s+/).filter(Boolean);
  } catch (cause) {
    throw new StartError(`cannot read the sealing keys in ${file}`, { cause });
  }
}
