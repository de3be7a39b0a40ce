import { Label } from '@patternfly/react-core';
import { Icons } from '../widgets/icons.js';
import { Time, useNow } from '../widgets/time.js';

/** `headed` is for a column whose heading already says "Expires". */
export function ExpiryLabel({ at, headed }: { at: string; headed?: boolean }) {
  const isOver = Date.parse(at) <= useNow();
  return (
    <Label isCompact color={isOver ? 'red' : 'yellow'} icon={<Icons.clock />}>
      {isOver ? 'Expired' : !headed && 'Expires'} <Time at={at} />
    </Label>
  );
}
