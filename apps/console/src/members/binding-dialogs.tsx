import type { SubjectReference } from '@postern/api';
import { useState } from 'react';
import { AUTOUPDATE, EXPIRES_AT } from '../api/annotations.js';
import { patch, remove } from '../api/request.js';
import { FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';
import { Notice } from '../widgets/notice.js';
import { HOUR } from '../widgets/relative-time.js';
import { exactTime } from '../widgets/time.js';
import { ClustersLabel } from './clusters-label.js';
import { useExpiryField } from './expiry-field.js';
import { latestExpiryOf, roleKey, useGrantableRoles } from './grantable-roles.js';
import { type AnyBinding, bindingsIn, clustersOf, revocationOf } from './members.js';
import { useIncludesUser } from './own-access.js';
import { RemainingAccess } from './remaining-access.js';
import { subjectLabel } from './subjects.js';

export function RevokeDialog({ binding, subject }: { binding: AnyBinding; subject: SubjectReference }) {
  const [typed, setTyped] = useState('');
  const { name, namespace, uid, resourceVersion } = binding.metadata;
  const role = binding.roleRef.name;
  const { subjects, deletes, stopsRestoring } = revocationOf(binding, subject);
  const isOwn = useIncludesUser([subject]);
  // In a project, a cluster's administrator can grant it again. Cluster-wide, there may be nobody left to.
  const needsTyping = !namespace && isOwn;

  function submit() {
    const bindings = bindingsIn(namespace);
    if (deletes) return remove(bindings, binding, { uid, resourceVersion });
    const metadata = stopsRestoring ? { annotations: { [AUTOUPDATE]: 'false' } } : undefined;
    return patch(bindings, binding, { subjects, metadata });
  }

  return (
    <FormDialog
      title="Revoke access?"
      action="Revoke"
      danger
      ready={isOwn !== undefined && (!needsTyping || typed.trim() === role)}
      submit={submit}
    >
      <p>
        <strong>{subjectLabel(subject)}</strong> loses the role <strong>{role}</strong>{' '}
        <ClustersLabel names={clustersOf(binding)} /> from the binding {name} at once.
      </p>
      <RemainingAccess binding={binding} subject={subject} />
      {stopsRestoring && (
        <p>
          This is one of Postern's defaults. The binding is annotated so that Postern no longer restores it.
        </p>
      )}
      {isOwn && (
        <Notice title="This is your own access">
          You may not be able to grant it again.
          {needsTyping && ' Check that another administrator can log in.'}
        </Notice>
      )}
      {needsTyping && <TextField label={`Type ${role} to confirm`} value={typed} onChange={setTyped} />}
    </FormDialog>
  );
}

export function ExpiryDialog({ binding }: { binding: AnyBinding }) {
  const { name, namespace, annotations } = binding.metadata;
  const current = annotations?.[EXPIRES_AT];
  const { data } = useGrantableRoles(namespace, clustersOf(binding));
  const grantable = latestExpiryOf(data?.roles.find((role) => roleKey(role) === roleKey(binding.roleRef)));
  // An expiry may always stay, or be moved earlier.
  const latest = current && grantable ? Math.max(grantable, Date.parse(current) || 0) : undefined;
  const expiry = useExpiryField(2 * HOUR, latest);
  const isOwn = useIncludesUser(binding.subjects);
  return (
    <FormDialog
      title="Change the expiry"
      action="Save"
      ready={expiry.ready}
      submit={() =>
        patch(bindingsIn(namespace), binding, {
          metadata: { annotations: { [EXPIRES_AT]: expiry.expiresAt() ?? null } },
        })
      }
    >
      <p>
        The binding {name} grants <strong>{binding.roleRef.name}</strong> to{' '}
        <strong>{binding.subjects.map(subjectLabel).join(', ')}</strong>
        {current ? ` until ${exactTime(current)}.` : ' with no end.'}
      </p>
      {isOwn && (
        <Notice title="This is your own access">
          Once it has an expiry, you may not be able to extend it.
        </Notice>
      )}
      {expiry.field}
    </FormDialog>
  );
}
