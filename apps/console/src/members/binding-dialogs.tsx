import type { RoleBinding, SubjectReference } from '@postern/api';
import { EXPIRES_AT } from '../api/annotations.js';
import { patch, remove } from '../api/request.js';
import { roleBindings } from '../api/resources.js';
import { useSession } from '../session/session.js';
import { FormDialog } from '../widgets/dialogs.js';
import { HOUR } from '../widgets/relative-time.js';
import { exactTime } from '../widgets/time.js';
import { ClustersLabel } from './clusters-label.js';
import { useExpiryField } from './expiry-field.js';
import { clustersOf, subjectsWithout } from './members.js';
import { subjectLabel } from './subjects.js';

export function RevokeDialog({ binding, subject }: { binding: RoleBinding; subject: SubjectReference }) {
  const { userName } = useSession();
  const subjects = subjectsWithout(binding, subject);
  const { name, uid, resourceVersion } = binding.metadata;
  // A deleted standard binding is created again with its subjects, whereas an emptied one stays empty.
  const isKept = subjects.length > 0 || name.startsWith('system:') || name === 'dedicated-admins-project';
  const isSelf = subject.kind === 'User' && subject.name === userName;
  return (
    <FormDialog
      title="Revoke access?"
      action="Revoke"
      danger
      submit={() =>
        isKept
          ? patch(roleBindings, binding, { subjects })
          : remove(roleBindings, binding, { uid, resourceVersion })
      }
    >
      <p>
        <strong>{subjectLabel(subject)}</strong> loses the role <strong>{binding.roleRef.name}</strong>{' '}
        <ClustersLabel names={clustersOf(binding)} /> from the binding {name} at once. Access through other
        bindings stays.
      </p>
      {isSelf && <p>This is your own access. You may not be able to grant it again.</p>}
    </FormDialog>
  );
}

export function ExpiryDialog({ binding }: { binding: RoleBinding }) {
  const expiry = useExpiryField(2 * HOUR);
  const current = binding.metadata.annotations?.[EXPIRES_AT];
  return (
    <FormDialog
      title="Change the expiry"
      action="Save"
      ready={expiry.ready}
      submit={() =>
        patch(roleBindings, binding, {
          metadata: { annotations: { [EXPIRES_AT]: expiry.expiresAt() ?? null } },
        })
      }
    >
      <p>
        The binding {binding.metadata.name} grants <strong>{binding.roleRef.name}</strong> to{' '}
        <strong>{binding.subjects.map(subjectLabel).join(', ')}</strong>
        {current ? ` until ${exactTime(current)}.` : ' with no end.'}
      </p>
      {expiry.field}
    </FormDialog>
  );
}
