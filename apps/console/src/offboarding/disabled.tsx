import { Label } from '@patternfly/react-core';
import { useMemo } from 'react';
import { useCan } from '../api/queries.js';
import { disabledUsers } from '../api/resources.js';
import { namesOf, useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { useLive } from '../api/use-live.js';
import { Icons } from '../widgets/icons.js';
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

/** Since when a user is disabled, and why. */
export function DisabledStatus({ name }: { name: string }) {
  const disabled = useDisabled(name);
  if (!disabled) return null;
  return (
    <p className="spaced clamped">
      <DisabledLabel /> <Time past at={disabled.metadata.creationTimestamp} />
      {disabled.reason && `. Reason: ${disabled.reason}`}
    </p>
  );
}
