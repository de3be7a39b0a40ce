import { Label } from '@patternfly/react-core';
import { useMemo } from 'react';
import { useCan } from '../api/queries.js';
import { disabledUsers } from '../api/resources.js';
import { namesOf, useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { useLive } from '../api/use-live.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Time } from '../widgets/time.js';

/** The user's DisabledUser, or null if there is none. It is undefined while loading, or if it may not be read. */
export function useDisabled(name: string) {
  const { data } = useLive(disabledUsers, { name, enabled: useCan('list', disabledUsers) === true });
  return data && (data[0] ?? null);
}

export function useDisabledNames(): ReadonlySet<string> {
  const { data } = useLiveIfAllowed(disabledUsers);
  return useMemo(() => new Set(namesOf(data)), [data]);
}

export const DisabledLabel = () => (
  <Label isCompact color="red" icon={<Icons.denied />}>
    Disabled
  </Label>
);

export function DisabledNotice({ name }: { name: string }) {
  const disabled = useDisabled(name);
  if (!disabled) return null;
  return (
    <Notice title="This user is disabled">
      Disabled <Time past at={disabled.metadata.creationTimestamp} />. None of their tokens, sessions,
      certificates or logins work.
      {disabled.reason && <div className="clamped">Reason: {disabled.reason}</div>}
    </Notice>
  );
}
