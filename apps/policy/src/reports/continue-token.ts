import { badRequest } from '@postern/api';
import { z } from 'zod';

const index = z.int().min(0);

/** Where a report goes on. It has no names, because the caller may not be allowed to read the binding. */
const cursor = z.object({
  /** The position of any event of the binding. */
  binding: index,
  subject: index,
  /** Among the cluster bindings that make up a holders' group, and among the subjects of that one. */
  holderBinding: index,
  holder: index,
  member: index,
});
export type Cursor = z.output<typeof cursor>;

/** The caller can change any of this, so it must allow nothing that `spec.at` does not. */
const token = z.object({
  position: index,
  eventId: z.string(),
  now: z.int().min(0).max(8.64e15),
  progress: z.object({ projects: index, total: index }).optional(),
  cursor,
});
export type ContinueToken = z.output<typeof token>;

export const invalidToken = () =>
  badRequest('spec.continue must be the status.continue of an earlier answer with the same spec');

export const encodeToken = (value: ContinueToken) => Buffer.from(JSON.stringify(value)).toString('base64url');

export function decodeToken(text: string): ContinueToken {
  try {
    return token.parse(JSON.parse(Buffer.from(text, 'base64url').toString()));
  } catch {
    throw invalidToken();
  }
}
