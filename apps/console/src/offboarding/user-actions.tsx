import type { DisabledUser } from '@postern/api';
import { useState } from 'react';
import { useCan } from '../api/queries.js';
import { create, remove } from '../api/request.js';
import { disabledUsers, offboardings } from '../api/resources.js';
import { useSession } from '../session/session.js';
import { DialogButton, FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';
import { useDisabled } from './disabled.js';
import { OffboardDialog } from './offboard-dialog.js';

/** The buttons that disable, enable and offboard a user, as far as the caller may. */
export function UserActions({ name }: { name: string }) {
  const { userName } = useSession();
  const disabled = useDisabled(name);
  const mayDisable = useCan('create', disabledUsers);
  const mayEnable = useCan('delete', disabledUsers, { name });
  const mayOffboard = useCan('create', offboardings) && mayDisable;
  if (name === userName || name === 'kube:admin' || name.startsWith('system:')) return null;
  return (
    <>
      {mayDisable && !disabled && (
        <DialogButton variant="secondary" dialog={<DisableDialog name={name} />}>
          Disable
        </DialogButton>
      )}
      {mayEnable && disabled && (
        <DialogButton variant="secondary" dialog={<EnableDialog disabled={disabled} />}>
          Enable
        </DialogButton>
      )}
      {mayOffboard && (
        <DialogButton variant="secondary" isDanger dialog={<OffboardDialog name={name} />}>
          Offboard
        </DialogButton>
      )}
    </>
  );
}

function DisableDialog({ name }: { name: string }) {
  const [reason, setReason] = useState('');
  return (
    <FormDialog
      title={`Disable ${name}?`}
      action="Disable"
      danger
      submit={() => create(disabledUsers, { metadata: { name }, reason: reason.trim() })}
    >
      <p>
        From the next request, none of their tokens, sessions, certificates or logins work. They keep their
        roles, and the service account tokens that they requested still work. Offboarding removes both.
      </p>
      <TextField label="Reason" value={reason} onChange={setReason} />
    </FormDialog>
  );
}

function EnableDialog({ disabled }: { disabled: DisabledUser }) {
  return (
    <FormDialog
      title={`Enable ${disabled.metadata.name}?`}
      action="Enable"
      submit={() => remove(disabledUsers, disabled)}
    >
      <p>
        They can log in again, with the roles that still name them. Their certificates work again, unless
        those were revoked. Their old tokens and sessions do not.
      </p>
    </FormDialog>
  );
}
