import { Label } from '@patternfly/react-core';
import { Icons } from '../widgets/icons.js';
import { Time, useNow } from '../widgets/time.js';

/** Set `inColumn` in a table column whose heading already says "Expires". */
export function ExpiryLabel({ at, inColumn }: { at: string; inColumn?: boolean }) {
  const isOver = Date.parse(at) <= useNow();
  return (
    <Label isCompact color={isOver ? 'red' : 'yellow'} icon={<Icons.clock />}>
      {isOver ? 'Expired' : !inColumn && 'Expires'} <Time at={at} />
    </Label>
  );
}
