import { createHash } from 'node:crypto';
import type { ApiObject } from './object.js';

/** While this Secret holds a bcrypt hash under `key`, `kubeadmin` can log in as `kube:admin`. */
export const BOOTSTRAP_SECRET = { namespace: 'kube-system', name: 'kubeadmin', key: 'kubeadmin' } as const;

/**
 * The uid of `kube:admin`, who has no User, from that Secret in its stored form.
 * It changes with the Secret's data and goes with the Secret, which ends the tokens that carry it.
 */
export function bootstrapUid(secret: ApiObject | undefined): string | undefined {
  if (!secret?.sealed?.keys?.includes(BOOTSTRAP_SECRET.key)) return undefined;
  return createHash('sha256').update(secret.sealed.id).digest('base64url');
}
