import type { IdentityProvider } from '@postern/api';
import { useState } from 'react';
import { useOwnIdentities } from '../session/use-own-identities.js';
import { FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';
import { Notice } from '../widgets/notice.js';
import { moveUp, removeProvider } from './provider-writes.js';

export function RemoveProviderDialog({ provider }: { provider: IdentityProvider }) {
  const { name } = provider;
  const [typed, setTyped] = useState('');
  const { data: identities = [], isPending, isError } = useOwnIdentities();
  const here = identities.filter((identity) => identity.startsWith(`${name}:`));
  return (
    <FormDialog
      title={`Remove ${name}?`}
      action="Remove"
      danger
      ready={typed.trim() === name && !isPending}
      submit={() => removeProvider(provider)}
    >
      {isError && <Notice title="The console cannot tell whether you log in with this provider" />}
      {here.length > 0 && (
        <Notice title="You log in with this provider">
          {here.length === identities.length
            ? 'You will be logged out, and you have no other way to log in.'
            : 'You may be logged out. Check first that your other login works.'}
        </Notice>
      )}
      <p>
        Nobody can log in through it any more, and its sessions are revoked. Tokens without a session, such as
        those of <code>oc login</code>, work until they expire. Users and their roles stay.
      </p>
      <p>
        If the console stored {provider.htpasswd ? 'its passwords' : 'its secret or its CA'}, that is deleted
        too.
      </p>
      <TextField label={`Type ${name} to confirm`} value={typed} onChange={setTyped} />
    </FormDialog>
  );
}

export function MoveProviderDialog({ provider }: { provider: IdentityProvider }) {
  return (
    <FormDialog title={`Move ${provider.name} up?`} action="Move up" submit={() => moveUp(provider)}>
      <p>The login page shows it earlier, and a password from the command line is tried there earlier.</p>
    </FormDialog>
  );
}
