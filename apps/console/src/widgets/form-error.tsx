import { Alert } from '@patternfly/react-core';

/** Why a form was refused. Screen readers announce it. */
export function FormError({ title = 'That did not work', message }: { title?: string; message: string }) {
  return (
    <Alert className="form-error" component="p" role="alert" isInline variant="danger" title={title}>
      {message}
    </Alert>
  );
}
