import { Label } from '@patternfly/react-core';
import { Icons } from '../widgets/icons.js';
import { Time } from '../widgets/time.js';

export function ExpiryLabel({ at, prefix }: { at: string; prefix?: string }) {
  return (
    <Label isCompact color="yellow" icon={<Icons.clock />}>
      {prefix} <Time at={at} />
    </Label>
  );
}
