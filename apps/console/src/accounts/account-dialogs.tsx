import { ClipboardCopy } from '@patternfly/react-core';
import type { ServiceAccount, TokenRequest } from '@postern/api';
import { useState } from 'react';
import { create, remove } from '../api/request.js';
import { accountTokens, serviceAccounts } from '../api/resources.js';
import { Dialog, FormDialog } from '../widgets/dialogs.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { exactTime } from '../widgets/time.js';

const LIFETIMES = [
  ['600', '10 minutes'],
  ['3600', '1 hour'],
  ['86400', '1 day'],
  ['2592000', '30 days'],
] as const;

export function CreateAccountDialog({ project }: { project: string }) {
  const [name, setName] = useState('');
  return (
    <FormDialog
      title="Create a service account"
      action="Create"
      ready={!!name.trim()}
      submit={() => create(serviceAccounts, { metadata: { name: name.trim() } }, { namespace: project })}
    >
      <TextField
        label="Name"
        required
        value={name}
        onChange={setName}
        hint="Lower-case letters, digits, hyphens and dots."
      />
    </FormDialog>
  );
}

export function DeleteAccountDialog({ account }: { account: ServiceAccount }) {
  return (
    <FormDialog
      title={`Delete ${account.metadata.name}?`}
      action="Delete"
      danger
      submit={() => remove(serviceAccounts, account)}
    >
      <p>All of its tokens stop working at once, even if an account of this name is created again.</p>
    </FormDialog>
  );
}

export function AccountTokenDialog({ account: { metadata } }: { account: ServiceAccount }) {
  const [seconds, setSeconds] = useState<string>('3600');
  return (
    <FormDialog
      title={`Create a token for ${metadata.name}`}
      action="Create token"
      submit={() => create(accountTokens, { spec: { expirationSeconds: Number(seconds) } }, metadata)}
      next={({ status }) => <IssuedTokenDialog {...status} />}
    >
      <ChoiceField label="Valid for" choices={LIFETIMES} value={seconds} onChange={setSeconds} />
    </FormDialog>
  );
}

function IssuedTokenDialog({ token = '', expirationTimestamp }: NonNullable<TokenRequest['status']>) {
  return (
    <Dialog title="Copy the token now">
      <p className="spaced">
        It is not shown again.{expirationTimestamp && ` It works until ${exactTime(expirationTimestamp)}.`}
      </p>
      <ClipboardCopy isReadOnly isCode textAriaLabel="Token" hoverTip="Copy" clickTip="Copied">
        {token}
      </ClipboardCopy>
    </Dialog>
  );
}
