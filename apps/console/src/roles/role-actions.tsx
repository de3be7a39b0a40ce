import { useCan } from '../api/queries.js';
import { DialogButton } from '../widgets/dialogs.js';
import { CreateRoleDialog, DeleteRoleDialog, EditRoleDialog } from './role-dialogs.js';
import { type AnyRole, rolesIn, selectorsOf } from './role-objects.js';

/** Each key that is typed renders the whole form again. */
const MAX_EDITED_RULES = 200;

export function CreateRoleButton({ project }: { project?: string }) {
  return (
    useCan('create', rolesIn(project), { namespace: project }) && (
      <DialogButton dialog={<CreateRoleDialog project={project} />}>Create role</DialogButton>
    )
  );
}

export function RoleActions({ role }: { role: AnyRole }) {
  const { name, namespace } = role.metadata;
  const roles = rolesIn(namespace);
  const mayCreate = useCan('create', roles, { namespace });
  const mayUpdate = useCan('update', roles, { namespace, name });
  const mayDelete = useCan('delete', roles, { namespace, name });
  const selectors = selectorsOf(role);
  const labels = selectors?.find(({ matchExpressions }) => !matchExpressions)?.matchLabels;
  const isTooLarge = role.rules.length > MAX_EDITED_RULES;
  return (
    <>
      {mayCreate && labels && (
        <DialogButton variant="secondary" dialog={<CreateRoleDialog into={{ name, labels }} />}>
          Add rules
        </DialogButton>
      )}
      {mayUpdate && !selectors && isTooLarge && (
        <span className="subtle">Edit a role of more than {MAX_EDITED_RULES} rules with kubectl.</span>
      )}
      {mayUpdate && !selectors && !isTooLarge && (
        <DialogButton variant="secondary" dialog={<EditRoleDialog role={role} />}>
          Edit
        </DialogButton>
      )}
      {mayDelete && (
        <DialogButton variant="secondary" isDanger dialog={<DeleteRoleDialog role={role} />}>
          Delete
        </DialogButton>
      )}
    </>
  );
}
