import { Button, Form } from '@patternfly/react-core';
import { useId, useState } from 'react';
import { useLocation } from 'wouter';
import { create, remove, request } from '../api/request.js';
import { pathOf } from '../api/resources.js';
import { links } from '../shell/links.js';
import { Dialog, FormDialog } from '../widgets/dialogs.js';
import { useRoleForm } from './role-form.js';
import { type AnyRole, isDefault, manifestOf, rolesIn } from './role-objects.js';
import { useRolePreview } from './role-preview.js';

interface EditorProps {
  title: string;
  base: AnyRole;
  action: 'create' | 'update';
  save: (role: AnyRole) => Promise<unknown>;
}

/** First the form, then its preview. What is saved is the very object that was previewed. */
function RoleEditor({ title, base, action, save }: EditorProps) {
  const id = useId();
  const form = useRoleForm(base, action === 'create');
  const [previewed, setPreviewed] = useState<AnyRole>();
  if (previewed)
    return (
      <SaveDialog {...{ title, action, save }} role={previewed} onBack={() => setPreviewed(undefined)} />
    );
  const button = (
    <Button type="submit" form={id} isDisabled={!form.ready}>
      Preview
    </Button>
  );
  return (
    <Dialog title={title} wide footer={button}>
      <Form
        id={id}
        onSubmit={(event) => {
          event.preventDefault();
          setPreviewed(manifestOf(form.role));
        }}
      >
        {form.fields}
      </Form>
    </Dialog>
  );
}

function SaveDialog(props: Omit<EditorProps, 'base'> & { role: AnyRole; onBack: () => void }) {
  const { title, action, role, save, onBack } = props;
  const { content, ready, isBlind } = useRolePreview(action, role);
  return (
    <FormDialog
      title={`${title}: preview`}
      wide
      action={isBlind ? 'Save without a preview' : 'Save'}
      ready={ready}
      submit={() => save(role)}
    >
      {content}
      <div>
        <Button variant="secondary" onClick={onBack}>
          Back to the rules
        </Button>
      </div>
    </FormDialog>
  );
}

interface CreateProps {
  project?: string;
  /** An aggregated role that the new one adds its rules to, and the labels that it needs for that. */
  into?: { name: string; labels: Record<string, string> };
}

export function CreateRoleDialog({ project, into }: CreateProps) {
  const [, navigate] = useLocation();
  const base = manifestOf({ metadata: { name: '', namespace: project, labels: into?.labels }, rules: [] });

  async function save(role: AnyRole) {
    await create(rolesIn(project), role, { namespace: project });
    navigate(links.role({ kind: role.kind, name: role.metadata.name }, project));
  }

  const title = project ? `Create a role in ${project}` : 'Create a cluster role';
  return (
    <RoleEditor
      title={into ? `${title} that adds to ${into.name}` : title}
      base={base}
      action="create"
      save={save}
    />
  );
}

export function EditRoleDialog({ role }: { role: AnyRole }) {
  const { name, namespace } = role.metadata;
  // The role has its resourceVersion, so someone else's change since then is a conflict.
  const save = (edited: AnyRole) => request('PUT', pathOf(rolesIn(namespace), { name, namespace }), edited);
  return <RoleEditor title={`Edit ${name}`} base={role} action="update" save={save} />;
}

export function DeleteRoleDialog({ role }: { role: AnyRole }) {
  const [, navigate] = useLocation();
  const { name, namespace, uid, resourceVersion } = role.metadata;
  const { content, ready, isBlind } = useRolePreview('delete', role);

  async function submit() {
    await remove(rolesIn(namespace), role, { uid, resourceVersion });
    navigate(namespace ? links.project(namespace, 'roles') : '/roles');
  }

  return (
    <FormDialog
      title={`Delete ${name}?`}
      action={isBlind ? 'Delete without a preview' : 'Delete'}
      danger
      ready={ready}
      submit={submit}
    >
      <p>
        Its bindings stay. They grant nothing until a role of this name exists again.
        {isDefault(role) && ' Postern creates its default roles again when it starts.'}
      </p>
      {content}
    </FormDialog>
  );
}
