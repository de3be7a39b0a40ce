import type { Owner } from '@postern/api';
import { message, type Traced } from './message.js';

/** One entry of a registry token's `access` claim. */
export interface RegistryAccess {
  type: string;
  name: string;
  actions: string[];
}

/** Signs what the gateway has granted. `issuedAt` is in epoch milliseconds. */
export const signRegistryToken = message<
  Traced & { subject: string; service: string; access: RegistryAccess[] },
  { token: string; issuedAt: number; lifetimeSeconds: number }
>('service-accounts', 'sign-registry-token');

/** Seals some or all of the owner's values again with the current key. Repeat until none are `remaining`. */
export const resealValues = (owner: Owner) =>
  message<Traced & { dryRun?: boolean }, { keyId: string; resealed: number; remaining: number }>(
    owner,
    'reseal',
  );
