import type { Project } from '@postern/api';
import { useState } from 'react';
import { useLocation } from 'wouter';
import { DESCRIPTION, descriptionOf, DISPLAY_NAME, displayNameOf } from '../api/annotations.js';
import { create, patch, remove } from '../api/request.js';
import { projectRequests, projects } from '../api/resources.js';
import { links } from '../shell/links.js';
import { FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';

const NAME_RULE = '2 to 63 lower-case letters, digits and hyphens.';

export function CreateProjectDialog() {
  const [, navigate] = useLocation();
  const [typedName, setName] = useState('');
  const [displayName, setDisplayName] = useState('');
  const [description, setDescription] = useState('');
  const name = typedName.trim();
  const problem = /^[a-z\d-]{0,63}$/.test(name) ? undefined : `Use ${NAME_RULE}`;

  async function submit() {
    await create(projectRequests, { metadata: { name }, displayName: displayName.trim(), description });
    navigate(links.project(name));
  }

  return (
    <FormDialog title="Create a project" action="Create" ready={!!name && !problem} submit={submit}>
      <TextField
        label="Name"
        required
        value={typedName}
        onChange={setName}
        hint={`${NAME_RULE} It cannot be changed later.`}
        problem={problem}
      />
      <TextField label="Display name" value={displayName} onChange={setDisplayName} />
      <TextField label="Description" type="lines" value={description} onChange={setDescription} />
    </FormDialog>
  );
}

export function EditProjectDialog({ project }: { project: Project }) {
  const [displayName, setDisplayName] = useState(displayNameOf(project));
  const [description, setDescription] = useState(descriptionOf(project) ?? '');
  const annotations = { [DISPLAY_NAME]: displayName.trim() || null, [DESCRIPTION]: description || null };
  return (
    <FormDialog
      title={`Edit ${project.metadata.name}`}
      action="Save"
      submit={() => patch(projects, project, { metadata: { annotations } })}
    >
      <TextField label="Display name" value={displayName} onChange={setDisplayName} />
      <TextField label="Description" type="lines" value={description} onChange={setDescription} />
    </FormDialog>
  );
}

export function DeleteProjectDialog({ project }: { project: Project }) {
  const [, navigate] = useLocation();
  const [typed, setTyped] = useState('');
  const { name } = project.metadata;
  return (
    <FormDialog
      title={`Delete ${name}?`}
      action="Delete"
      danger
      ready={typed.trim() === name}
      submit={() => remove(projects, project).then(() => navigate('/projects'))}
    >
      <p>Its members lose their access, and its service accounts and secrets are deleted permanently.</p>
      <TextField label={`Type ${name} to confirm`} value={typed} onChange={setTyped} />
    </FormDialog>
  );
}
