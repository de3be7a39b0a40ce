import { Alert } from '@patternfly/react-core';
import type { RequestAction, VisibleRequest } from '@postern/api';
import { useState } from 'react';
import { create } from '../api/request.js';
import { requestDecisions } from '../api/resources.js';
import { FormDialog } from '../widgets/dialogs.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { describeRequested, durationChoices, formatDuration } from './format.js';

/** Time passes between the list and the approval, and the approver's own access gets shorter meanwhile. */
const MARGIN_SECONDS = 120;

function longestApproval({ spec, maxDurationSeconds: most }: VisibleRequest): number {
  if (most === undefined) return spec.durationSeconds;
  return Math.floor((most - MARGIN_SECONDS) / 60) > 0
    ? most - MARGIN_SECONDS - (most % 60)
    : Math.ceil(most / 2);
}

export function DecisionDialog({ request, action }: { request: VisibleRequest; action: RequestAction }) {
  const { name, uid, spec, status, maxDurationSeconds } = request;
  const longest = longestApproval(request);
  const [seconds, setSeconds] = useState(String(longest));
  const [comment, setComment] = useState('');
  const isApproval = action === 'Approve';
  const durationSeconds = isApproval ? Number(seconds) : undefined;
  const submit = () =>
    create(requestDecisions, { spec: { action, uid, comment, durationSeconds } }, { name });
  return (
    <FormDialog title={`${action} this request?`} action={action} danger={action === 'Deny'} submit={submit}>
      <div className="request-summary">
        <p>
          <strong>{status.requester.name}</strong> asks for <strong>{describeRequested(spec)}</strong> for{' '}
          {formatDuration(spec.durationSeconds)}.
        </p>
        <p>
          Reason: <q>{spec.reason}</q>
        </p>
      </div>
      {isApproval && spec.clusterWide && (
        <Alert
          component="p"
          isInline
          variant="warning"
          title="This applies in all projects, the system's own included."
        />
      )}
      {isApproval && (
        <ChoiceField
          label="Grant for"
          choices={durationChoices(longest)}
          value={seconds}
          onChange={setSeconds}
          hint={
            maxDurationSeconds ? 'You cannot grant it for longer than your own access lasts.' : 'From now.'
          }
        />
      )}
      <TextField label="Comment" value={comment} onChange={setComment} hint="It is kept with the request." />
    </FormDialog>
  );
}
