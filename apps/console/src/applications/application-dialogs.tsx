import { Form } from '@patternfly/react-core';
import type { OAuthClient } from '@postern/api';
import { useState } from 'react';
import { useCan } from '../api/queries.js';
import { patch, remove, request } from '../api/request.js';
import { accessTokens, oauthClients, pathOf } from '../api/resources.js';
import { useIssuer } from '../session/use-issuer.js';
import { CopyField } from '../widgets/copy-field.js';
import { Dialog, FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';
import { FlagField } from '../widgets/flag-field.js';
import { useApplicationFields } from './application-fields.js';
import { hasSecret, newSecret } from './application.js';

// A server that dropped `allowedGroups` as unknown would let everyone in.
const STRICT = '?fieldValidation=Strict';

interface Props {
  client: OAuthClient;
}

export function CreateApplicationDialog() {
  const [typedName, setName] = useState('');
  const [isPublic, setPublic] = useState(false);
  const { fields, ready, changes } = useApplicationFields(isPublic);
  const name = typedName.trim();

  async function submit() {
    const secret = isPublic ? undefined : newSecret();
    await request('POST', pathOf(oauthClients) + STRICT, { metadata: { name }, ...changes, secret });
    return secret;
  }

  return (
    <FormDialog
      title="Register an application"
      action="Register"
      ready={!!name && ready}
      submit={submit}
      next={(secret) => <SettingsDialog name={name} secret={secret} />}
    >
      <TextField
        label="Name"
        required
        value={typedName}
        onChange={setName}
        hint="Its client ID: lower-case letters, digits, hyphens and dots."
      />
      <FlagField
        label="It cannot keep a secret"
        hint="For a browser, desktop or command-line application. It must use PKCE."
        value={isPublic}
        onChange={setPublic}
      />
      {fields}
    </FormDialog>
  );
}

/** What to enter in the application. */
export function SettingsDialog({ name, secret }: { name: string; secret?: string }) {
  const { data: issuer } = useIssuer();
  return (
    <Dialog title={secret ? 'Copy the secret now' : `Settings for ${name}`}>
      <Form>
        {issuer && <CopyField label="Issuer" value={issuer} />}
        <CopyField label="Client ID" value={name} />
        {secret && (
          <CopyField label="Client secret" value={secret} hint="The console does not show it again." />
        )}
      </Form>
    </Dialog>
  );
}

export function EditApplicationDialog({ client }: Props) {
  const { fields, ready, changes } = useApplicationFields(!hasSecret(client), client);
  const { name, resourceVersion } = client.metadata;
  const submit = () =>
    request('PATCH', pathOf(oauthClients, { name }) + STRICT, { metadata: { resourceVersion }, ...changes });
  return (
    <FormDialog title={`Edit ${name}`} action="Save" ready={ready} submit={submit}>
      {fields}
    </FormDialog>
  );
}

export function NewSecretDialog({ client }: Props) {
  const { name } = client.metadata;
  const [keepsOld, setKeepsOld] = useState(false);

  async function submit() {
    const secret = newSecret();
    const old = [client.secret ?? [], client.additionalSecrets ?? []].flat();
    await patch(oauthClients, client, { secret, additionalSecrets: keepsOld ? old : null });
    return secret;
  }

  return (
    <FormDialog
      title={`Give ${name} a new secret?`}
      action="Create secret"
      danger={!keepsOld}
      submit={submit}
      next={(secret) => <SettingsDialog name={name} secret={secret} />}
    >
      <p>The tokens that it already has keep working.</p>
      <FlagField
        label="Keep the old secret valid for now"
        hint="Otherwise nobody can log in to the application until it has the new one."
        value={keepsOld}
        onChange={setKeepsOld}
      />
    </FormDialog>
  );
}

export function RevokeOldSecretsDialog({ client }: Props) {
  return (
    <FormDialog
      title={`Revoke the old secrets of ${client.metadata.name}?`}
      action="Revoke"
      danger
      submit={() => patch(oauthClients, client, { additionalSecrets: null })}
    >
      <p>Only the newest secret stays valid. Check first that the application uses it.</p>
    </FormDialog>
  );
}

export function DeleteApplicationDialog({ client }: Props) {
  const { name } = client.metadata;
  const mayRevoke = useCan('deletecollection', accessTokens);

  async function submit() {
    await remove(oauthClients, client);
    // Deleting a client stops only new tokens.
    const query = new URLSearchParams({ fieldSelector: `clientName=${name}` });
    if (mayRevoke)
      await request('DELETE', `${pathOf(accessTokens)}?${query.toString()}`).catch((cause: unknown) => {
        throw new Error(`It is deleted, but its tokens are not all revoked. ${String(cause)}`, { cause });
      });
  }

  return (
    <FormDialog
      title={`Delete ${name}?`}
      action="Delete"
      danger
      ready={mayRevoke !== undefined}
      submit={submit}
    >
      <p>
        Nobody can log in to it any more.{' '}
        {mayRevoke ? 'Its tokens are revoked.' : 'Its access tokens work until they expire.'} It may keep
        sessions of its own.
      </p>
    </FormDialog>
  );
}
