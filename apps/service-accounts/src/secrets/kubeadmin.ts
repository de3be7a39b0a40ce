import { BOOTSTRAP_SECRET, forbidden, Secret, SECRET_TYPES, typeMetaOf } from '@postern/api';
import { readTextIfPresent } from '@postern/files';
import { encodeData } from './layout.js';

const BCRYPT_COST = 10;

/** The Secret against which kubeadmin's password is checked. Nothing, if the file holds no password. */
export async function kubeadminSecret(passwordFile: string): Promise<Secret | undefined> {
  const password = (await readTextIfPresent(passwordFile))?.trim();
  if (!password) return undefined;
  const { hash } = await import('@node-rs/bcrypt');
  return {
    ...typeMetaOf(Secret),
    metadata: { name: BOOTSTRAP_SECRET.name, namespace: BOOTSTRAP_SECRET.namespace },
    type: SECRET_TYPES.opaque,
    data: encodeData({ kubeadmin: await hash(password, BCRYPT_COST) }),
  };
}

/** Whoever could make this Secret would be a cluster-admin at their next login. */
export function forbidNewKubeadmin({ metadata: { name, namespace } }: Secret): void {
  if (name === BOOTSTRAP_SECRET.name && namespace === BOOTSTRAP_SECRET.namespace)
    throw forbidden(Secret, name, 'only the first start makes it; once deleted, kubeadmin is gone for good');
}
