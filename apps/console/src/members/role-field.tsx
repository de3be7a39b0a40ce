import { Checkbox } from '@patternfly/react-core';
import type { GrantableRole } from '@postern/api';
import { useId, useState } from 'react';
import { isSystemRole } from '../roles/system-roles.js';
import { ChoiceField } from '../widgets/fields.js';
import { roleKey, useGrantableRoles } from './grantable-roles.js';

const USUAL_ROLES = ['view', 'edit', 'admin'];

const isSystem = ({ kind, name }: GrantableRole) => kind === 'ClusterRole' && isSystemRole(name);

function rankOf(role: GrantableRole): number {
  if (role.kind === 'Role') return USUAL_ROLES.length;
  const usual = USUAL_ROLES.indexOf(role.name);
  return usual >= 0 ? usual : USUAL_ROLES.length + (isSystem(role) ? 2 : 1);
}

const choiceOf = (role: GrantableRole) =>
  [roleKey(role), role.kind === 'Role' ? `${role.name} (this project's)` : role.name] as const;

/** A choice among the roles that the user can grant. It never falls back to a role that they did not choose. */
export function useRoleField(project: string | undefined, clusters: readonly string[] | undefined) {
  const id = useId();
  const { data, error, isPending } = useGrantableRoles(project, clusters);
  const [key, setKey] = useState(project ? 'ClusterRole/view' : '');
  const [withSystem, setWithSystem] = useState(false);
  const all = data?.roles ?? [];
  const role = all.find((each) => roleKey(each) === key);
  const offered = all
    .filter((each) => withSystem || each === role || !isSystem(each))
    .sort((a, b) => rankOf(a) - rankOf(b));
  const none = data && all.length === 0 ? (data.denial ?? 'You can grant no role here.') : undefined;
  const leftOut =
    (data?.hidden ?? data?.truncated)
      ? ' Roles that you may not read, or very large ones, are left out.'
      : '';
  const unchosen = ['', isPending ? 'Loading…' : 'Choose a role'] as const;
  const field = (
    <>
      <ChoiceField
        label="Role"
        choices={[...(role ? [] : [unchosen]), ...offered.map(choiceOf)]}
        value={role ? key : ''}
        onChange={setKey}
        hint={(role?.description ?? 'Only the roles that you can grant are listed.') + leftOut}
        problem={error?.message ?? none}
      />
      {all.some(isSystem) && (
        <Checkbox
          id={id}
          label="List system roles too"
          isChecked={withSystem}
          onChange={(_, checked) => setWithSystem(checked)}
        />
      )}
    </>
  );
  return { field, role };
}
