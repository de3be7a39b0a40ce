import type { IdentityProvider, IdentityProviderReview } from '@postern/api';
import { checksPasswords } from '@postern/api/password-providers';
import { useState } from 'react';
import { create } from '../api/request.js';
import { providerReviews } from '../api/resources.js';
import { Dialog, FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';
import { TestSteps } from './test-steps.js';

export function ProviderTestDialog({ provider }: { provider: IdentityProvider }) {
  const { name } = provider;
  const [username, setUsername] = useState('');
  const [password, setPassword] = useState('');
  const spec = { provider: name, ...(username && { username, password }) };
  return (
    <FormDialog
      title={`Test ${name}`}
      action="Run the test"
      submit={() => create(providerReviews, { spec })}
      next={(review) => <ProviderTestResult review={review} />}
    >
      <p>The test walks through the provider step by step. It logs nobody in and stores nothing.</p>
      {checksPasswords(provider) && (
        <>
          <TextField label="User name" value={username} onChange={setUsername} hint="To try a login too." />
          <TextField label="Password" type="password" value={password} onChange={setPassword} />
        </>
      )}
    </FormDialog>
  );
}

function ProviderTestResult({ review: { spec, status } }: { review: IdentityProviderReview }) {
  return (
    <Dialog title={`Test of ${spec.provider}`}>
      <TestSteps {...status} />
    </Dialog>
  );
}
