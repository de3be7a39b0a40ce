import type { Group } from '@postern/api';
import { useState } from 'react';
import { useLocation } from 'wouter';
import { create, patch, remove } from '../api/request.js';
import { groups, users } from '../api/resources.js';
import { namesOf, useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { links } from '../shell/links.js';
import { FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';
import { useNamesField } from '../widgets/names-field.js';

export function CreateGroupDialog() {
  const [, navigate] = useLocation();
  const [typed, setTyped] = useState('');
  const name = typed.trim();
  return (
    <FormDialog
      title="Create a group"
      action="Create"
      ready={!!name}
      submit={() => create(groups, { metadata: { name } }).then(() => navigate(links.group(name)))}
    >
      <TextField label="Name" required value={typed} onChange={setTyped} />
    </FormDialog>
  );
}

export function DeleteGroupDialog({ group }: { group: Group }) {
  const [, navigate] = useLocation();
  return (
    <FormDialog
      title={`Delete ${group.metadata.name}?`}
      action="Delete"
      danger
      submit={() => remove(groups, group).then(() => navigate('/groups'))}
    >
      <p>Its members lose what was granted to the group. The bindings that name it stay.</p>
    </FormDialog>
  );
}

export function AddMemberDialog({ group }: { group: Group }) {
  const newIn = (names: readonly string[]) => names.filter((name) => !group.users.includes(name));
  const { field, names, ready } = useNamesField({
    label: 'User name',
    known: namesOf(useLiveIfAllowed(users).data),
    problemWith: (typed) =>
      typed.length > 0 && newIn(typed).length === 0
        ? `Already in the group: ${typed.join(', ')}.`
        : undefined,
  });
  return (
    <FormDialog
      title={`Add members to ${group.metadata.name}`}
      action="Add"
      ready={ready}
      submit={() => patch(groups, group, { users: [...group.users, ...newIn(names)] })}
    >
      {field}
    </FormDialog>
  );
}

export function RemoveMemberDialog({ group, user }: { group: Group; user: string }) {
  return (
    <FormDialog
      title={`Remove ${user}?`}
      action="Remove"
      danger
      submit={() => patch(groups, group, { users: group.users.filter((each) => each !== user) })}
    >
      <p>They lose what was granted to {group.metadata.name} at once.</p>
    </FormDialog>
  );
}
