import type { PasswordFileChange } from '@postern/api';
import { useState } from 'react';
import { ApiError } from '../api/api-error.js';
import { create } from '../api/request.js';
import { passwordChanges, providerReviews } from '../api/resources.js';
import { Dialog, FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';
import { FlagField } from '../widgets/flag-field.js';
import { Notice } from '../widgets/notice.js';
import { confirmed, NewPasswordFields, NO_PASSWORD } from './new-password-fields.js';

interface Props {
  /** The name of the Secret with the file. */
  secret: string;
  username: string;
}

const change = (secret: string, spec: PasswordFileChange['spec']) =>
  create(passwordChanges, { spec }, { name: secret });

export function AddLocalUserDialog({ secret, provider }: { secret: string; provider: string }) {
  const [typedName, setName] = useState('');
  const [typedPassword, setPassword] = useState(NO_PASSWORD);
  const username = typedName.trim();

  /** Returns what the administrator would not expect. */
  async function submit(): Promise<string[]> {
    const password = confirmed(typedPassword);
    const { status } = await change(secret, { action: 'Add', username, password });
    // A right password is not enough if, for example, the name belongs to a user of another provider.
    const review = await create(providerReviews, { spec: { provider, username, password } }).catch(
      (error: unknown) => {
        if (!(error instanceof ApiError)) throw error;
      },
    );
    const failed = review?.status?.steps.filter(({ passed }) => !passed) ?? [];
    return [
      ...(status?.users ?? []).map(
        (user) => `This name has logged in before, so it gets the roles of the user ${user}.`,
      ),
      ...failed.map(({ name, message = name }) => `They cannot log in yet: ${message}.`),
    ];
  }
  const next = (warnings: string[]) =>
    warnings.length > 0 && (
      <Dialog title={`Added ${username}`}>
        {warnings.map((warning) => (
          <Notice key={warning} title={warning} />
        ))}
      </Dialog>
    );

  return (
    <FormDialog
      title="Add a local user"
      action="Add"
      ready={!!username && !username.includes(',')}
      submit={submit}
      next={next}
    >
      <TextField
        label="User name"
        required
        value={typedName}
        onChange={setName}
        problem={username.includes(',') ? 'Add one person at a time.' : undefined}
        hint="One person. They get every role that is granted to this name."
      />
      <NewPasswordFields value={typedPassword} onChange={setPassword} />
    </FormDialog>
  );
}

export function SetPasswordDialog({ secret, username }: Props) {
  const [password, setPassword] = useState(NO_PASSWORD);
  const [logsOut, setLogsOut] = useState(true);
  const submit = () =>
    change(secret, {
      action: 'SetPassword',
      username,
      password: confirmed(password),
      keepSessions: !logsOut,
    });
  return (
    <FormDialog title={`Set the password of ${username}`} action="Set password" submit={submit}>
      <NewPasswordFields value={password} onChange={setPassword} />
      <FlagField
        label="Log them out everywhere"
        hint="Otherwise their sessions and tokens keep working, also for anyone who knew the old password."
        value={logsOut}
        onChange={setLogsOut}
      />
    </FormDialog>
  );
}

export function RemoveLocalUserDialog({ secret, username }: Props) {
  return (
    <FormDialog
      title={`Remove ${username}?`}
      action="Remove"
      danger
      submit={() => change(secret, { action: 'Remove', username })}
    >
      <p>Their password stops working, and their sessions and tokens are revoked.</p>
      <p>
        Their roles and groups stay with the name. To remove those too, offboard them on their page under
        Users.
      </p>
    </FormDialog>
  );
}
