import { Label } from '@patternfly/react-core';
import type { AccessPath } from '@postern/api';
import { Time } from '../widgets/time.js';

/** In an answer about the past, for a grant that has been revoked since. */
export function RevokedLabel({ binding: { revokedAt, revokedBy } }: Pick<AccessPath, 'binding'>) {
  return (
    <>
      <Label isCompact color="red">
        Revoked <Time past at={revokedAt} />
      </Label>{' '}
      by {revokedBy}
    </>
  );
}
