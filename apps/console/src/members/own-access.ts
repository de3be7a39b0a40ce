import type { SubjectReference } from '@postern/api';
import { useQuery } from '@tanstack/react-query';
import { create } from '../api/request.js';
import { selfReviews } from '../api/resources.js';
import { useSession } from '../session/session.js';

/** Whether one of the subjects is the user, or a group of theirs. Undefined while their groups are loading. */
export function useIncludesUser(subjects: readonly SubjectReference[]): boolean | undefined {
  const { userName } = useSession();
  const { data, isPending } = useQuery({ queryKey: ['own groups'], queryFn: () => create(selfReviews, {}) });
  if (subjects.some(({ kind, name }) => kind === 'User' && name === userName)) return true;
  const groups = subjects.filter(({ kind }) => kind === 'Group');
  if (groups.length > 0 && isPending) return undefined;
  return groups.some(({ name }) => data?.status?.userInfo?.groups?.includes(name));
}
