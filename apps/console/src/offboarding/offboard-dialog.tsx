import { Alert, Checkbox } from '@patternfly/react-core';
import type { Offboarding } from '@postern/api';
import { OffboardingResult } from '@postern/api/offboarding-result';
import { useQuery } from '@tanstack/react-query';
import { useId, useState } from 'react';
import { create } from '../api/request.js';
import { offboardings } from '../api/resources.js';
import { Dialog, FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';
import { Loading } from '../widgets/states.js';
import { OffboardingReport } from './report.js';

async function offboard(spec: Offboarding['spec'], signal?: AbortSignal): Promise<OffboardingResult> {
  const result = new OffboardingResult();
  let next: string | undefined;
  do {
    signal?.throwIfAborted();
    const { status } = await create(offboardings, { spec: { ...spec, continue: next } });
    if (!status) throw new Error('The server answered without a result.');
    result.add(status);
    next = status.continue;
  } while (next);
  return result;
}

export function OffboardDialog({ name }: { name: string }) {
  const id = useId();
  const [reason, setReason] = useState('');
  const [keepAccountTokens, setKeepAccountTokens] = useState(false);
  const { data: preview, error } = useQuery({
    queryKey: ['offboarding', name, keepAccountTokens],
    queryFn: ({ signal }) => offboard({ user: name, keepAccountTokens }, signal),
    gcTime: 0,
    staleTime: 'static',
  });
  return (
    <FormDialog
      title={`Offboard ${name}?`}
      action="Offboard"
      danger
      ready={!!preview}
      submit={() => offboard({ user: name, confirm: true, keepAccountTokens, reason: reason.trim() })}
      next={(result) => <ResultDialog name={name} result={result} />}
    >
      <TextField label="Reason" value={reason} onChange={setReason} />
      <Checkbox
        id={id}
        label="Keep the service account tokens that they requested"
        description="Pipelines that use those tokens keep working, and so do any copies."
        isChecked={keepAccountTokens}
        onChange={(_, isChecked) => setKeepAccountTokens(isChecked)}
      />
      {preview && <OffboardingReport result={preview} isPreview />}
      {!preview && !error && <Loading what="the preview" />}
      {error && (
        <Alert component="p" role="alert" isInline variant="danger" title="This user cannot be offboarded">
          {error.message}
        </Alert>
      )}
    </FormDialog>
  );
}

function ResultDialog({ name, result }: { name: string; result: OffboardingResult }) {
  return (
    <Dialog
      title={result.isComplete ? `Offboarded ${name}` : `${name} is disabled, but not fully offboarded`}
      danger={!result.isComplete}
    >
      <OffboardingReport result={result} />
    </Dialog>
  );
}
