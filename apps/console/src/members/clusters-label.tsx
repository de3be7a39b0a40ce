import { Label } from '@patternfly/react-core';

/** Marks a role that is granted only on some clusters. */
export function ClustersLabel({ names }: { names: readonly string[] | undefined }) {
  return (
    names && (
      <Label isCompact color="teal">
        on {names.join(', ') || 'no cluster'}
      </Label>
    )
  );
}
