import { Group, type ApiObject, type UserInfo } from '@postern/api';
import { POLICY_INDEX } from '@postern/decision-index';
import { MAX_TAIL_EVENTS, sizeOf, tooMuchChanged, type LogReplay } from '@postern/event-store';
import type { Share } from '@postern/flow-control';
import { visibleProjects, type Policy, type VisibleProjects } from '@postern/rbac';
import { tooOld } from '../reads/version-errors.js';

const MiB = 1024 * 1024;
const MAX_KEPT_BYTES = 32 * MiB;
const MAX_READ_BYTES = 256 * MiB;
/** A binding that was still stored may have applied when the user last looked. */
const BEFORE_ANY_EXPIRY = 0;

/** The kinds that decide which projects someone sees. */
const KINDS = [...POLICY_INDEX.kinds, Group].map(({ kind }) => kind);

const bytesOf = (object: ApiObject | undefined) => (object ? sizeOf(object) : 0);

/** The projects that a user could see at position `after`: the policy of `upTo`, with the changes between undone. */
export async function pastVisibility(
  { replay, share }: { replay: Pick<LogReplay, 'pages'>; share: Share },
  { after, upTo }: { after: number; upTo: number },
  policy: Policy,
  user: UserInfo,
): Promise<VisibleProjects> {
  if (after < upTo - MAX_TAIL_EVENTS) throw tooOld(after);
  return policy.withSnapshot(async (snapshot) => {
    const past = snapshot.fork();
    const groups = new Set(user.groups);
    const undone = new Set<string>();
    let [read, kept] = [0, 0];
    for await (const page of replay.pages({ kinds: KINDS, after, upTo }, share)) {
      for (const { event, previous } of page) {
        const { object } = event.data;
        const isFirst = !undone.has(event.subject);
        read += bytesOf(object) + bytesOf(previous);
        kept += isFirst ? bytesOf(previous) : 0;
        if (read > MAX_READ_BYTES || kept > MAX_KEPT_BYTES) throw tooMuchChanged(after);
        if (!isFirst) continue;
        undone.add(event.subject);
        if (object.kind === Group.kind) {
          const wasMember = (previous as Group | undefined)?.users.includes(user.name);
          groups[wasMember ? 'add' : 'delete'](object.metadata.name);
        } else if (previous) past.put(previous);
        else past.remove(object);
      }
    }
    return visibleProjects(past, { ...user, groups: [...groups] }, BEFORE_ANY_EXPIRY);
  });
}
