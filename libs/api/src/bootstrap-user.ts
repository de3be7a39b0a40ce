import { createHash } from 'node:crypto';
import type { ApiObject } from './object.js';

/** While this Secret holds a bcrypt hash under `key`, `kubeadmin` can log in as `kube:admin`. */
export const BOOTSTRAP_SECRET = { namespace: 'kube-system', name: 'kubeadmin', key: 'kubeadmin' } as const;

/**
 * The uid of `kube:admin`, who has no User. It is derived from that Secret's stored form, so changing the data
 * or deleting the Secret invalidates every token that carries it.
 */
export function bootstrapUid(secret: ApiObject | undefined): string | undefined {
  if (!secret?.sealed?.keys?.includes(BOOTSTRAP_SECRET.key)) return undefined;
  return createHash('sha256').update(secret.sealed.id).digest('base64url');
}
