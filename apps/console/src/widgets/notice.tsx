import { Alert } from '@patternfly/react-core';
import type { ReactNode } from 'react';

/** A warning above the content that it is about. */
export function Notice({ title, children }: { title: string; children?: ReactNode }) {
  return (
    <Alert className="spaced" component="p" isInline isLiveRegion variant="warning" title={title}>
      {children}
    </Alert>
  );
}
