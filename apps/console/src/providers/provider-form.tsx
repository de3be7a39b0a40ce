import { ActionGroup, Button, ExpandableSection, Form, FormSection } from '@patternfly/react-core';
import type { IdentityProvider } from '@postern/api';
import { checksPasswords } from '@postern/api/password-providers';
import { useMutation } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import { useLocation } from 'wouter';
import { create } from '../api/request.js';
import { draftReviews, passwordChanges } from '../api/resources.js';
import { NewPasswordFields, NO_PASSWORD, confirmed } from '../local-users/new-password-fields.js';
import { useIssuer } from '../session/use-issuer.js';
import { links } from '../shell/links.js';
import { CopyField } from '../widgets/copy-field.js';
import { TextField } from '../widgets/fields.js';
import { FlagField } from '../widgets/flag-field.js';
import { FormError } from '../widgets/form-error.js';
import { Notice } from '../widgets/notice.js';
import { draftOf, type Edits } from './draft.js';
import { FORMS, HTPASSWD_FILE, type Field } from './provider-fields.js';
import { checkProvider, saveProvider } from './provider-writes.js';
import { SettingField } from './setting-field.js';
import { TestSteps } from './test-steps.js';

const NAME: Field = {
  kind: 'text',
  path: 'name',
  label: 'Name',
  required: true,
  hint: 'Shown at login. It cannot be changed. If you reuse the name of a removed provider, people with the same IDs log in as its users.',
};
const EMPTY_FILE = '# Edit this file in the console, or with: postern user\n';

const newSuffix = () => crypto.randomUUID().slice(0, 8);

interface Props {
  /** The saved provider, or what a new one starts with. */
  original: IdentityProvider;
  isNew?: boolean;
}

/** Saving is offered only once these very settings have been tested. */
export function ProviderForm({ original, isNew = false }: Props) {
  const [, navigate] = useLocation();
  const [edits, setEdits] = useState<Edits>({});
  const [importsFile, setImportsFile] = useState(false);
  const [username, setUsername] = useState('');
  const [password, setPassword] = useState(NO_PASSWORD);
  const shown = isNew ? undefined : original;
  const isNewFile = isNew && original.type === 'HTPasswd';
  // There is nothing to test in a file that the server is about to write.
  const hasFirstUser = isNewFile && !importsFile;
  const head = [...(isNew ? [NAME] : []), ...(isNewFile && importsFile ? [HTPASSWD_FILE] : [])];
  const { fields: settings, hasCallback } = FORMS[original.type];
  const fields = [...head, ...settings];
  const grant = settings.filter(({ path }) => path.endsWith('.passwordGrant'));
  const takesPasswords = checksPasswords(draftOf(original, grant, edits, '').provider);

  const test = useMutation({
    gcTime: 0,
    async mutationFn() {
      const draft = draftOf(original, fields, edits, newSuffix());
      const values = Object.fromEntries(draft.objects.map(({ name, value }) => [name, value]));
      const login = takesPasswords && username ? { username, password: password.first } : {};
      const { status } = await create(draftReviews, { spec: { provider: draft.provider, values, ...login } });
      await checkProvider(shown, draft);
      return status;
    },
  });
  const save = useMutation({
    gcTime: 0,
    async mutationFn() {
      const file = hasFirstUser && { [HTPASSWD_FILE.path]: EMPTY_FILE };
      const draft = draftOf(
        original,
        file ? [...fields, HTPASSWD_FILE] : fields,
        { ...edits, ...file },
        newSuffix(),
      );
      const spec = file && { action: 'Add', username: username.trim(), password: confirmed(password) };
      const secret = { name: draft.provider.htpasswd?.fileData.name };
      await saveProvider(shown, draft, spec ? () => create(passwordChanges, { spec }, secret) : undefined);
      navigate(isNewFile ? links.provider(draft.provider.name, 'users') : '/providers');
    },
  });

  function forgetResults() {
    test.reset();
    save.reset();
  }
  const inputs = (some: readonly Field[]) =>
    some.map((field) => (
      <SettingField
        key={field.path}
        field={field}
        original={original}
        edit={edits[field.path]}
        onChange={(edit) => {
          setEdits({ ...edits, [field.path]: edit });
          forgetResults();
        }}
      />
    ));
  const error = save.error ?? test.error;
  const end = useRef<HTMLDivElement>(null);
  // The result appears at the end of a long form, and pushes the buttons out of sight.
  useEffect(() => {
    if (error ?? test.data) end.current?.scrollIntoView({ block: 'nearest' });
  }, [error, test.data]);
  const isBusy = test.isPending || save.isPending;
  return (
    <Form
      isWidthLimited
      noValidate={false}
      onSubmit={(event) => {
        event.preventDefault();
        save.reset();
        (hasFirstUser ? save : test).mutate();
      }}
    >
      {inputs(head.slice(0, 1))}
      {hasCallback && <Callback name={(edits.name ?? original.name).trim()} />}
      {isNewFile && (
        <FlagField
          label="Start from an existing htpasswd file"
          value={importsFile}
          onChange={(on) => {
            setImportsFile(on);
            forgetResults();
          }}
        />
      )}
      {hasFirstUser && (
        <>
          <TextField label="First user" required value={username} onChange={setUsername} />
          <NewPasswordFields value={password} onChange={setPassword} />
        </>
      )}
      {inputs([...head.slice(1), ...settings.filter(({ advanced }) => !advanced)])}
      <ExpandableSection toggleText="More settings">
        <FormSection>{inputs(settings.filter(({ advanced }) => advanced))}</FormSection>
      </ExpandableSection>
      {takesPasswords && !hasFirstUser && (
        <FormSection title="Try a login in the test" titleElement="h2">
          <TextField
            label="User name"
            value={username}
            onChange={setUsername}
            hint="Optional. Nobody is logged in."
          />
          <TextField
            label="Password"
            type="password"
            value={password.first}
            onChange={(first) => setPassword({ ...password, first })}
          />
        </FormSection>
      )}
      {test.data && (
        <div role="status">
          <TestSteps {...test.data} />
          {hasCallback && test.data.passed && (
            <p className="subtle spaced">
              Only a real login tests the client secret and the callback URL in full.
            </p>
          )}
          {test.data.warnings?.map((warning) => (
            <Notice key={warning} title={warning} />
          ))}
        </div>
      )}
      {error && <FormError message={error.message} />}
      <ActionGroup>
        {test.data && (
          <Button
            variant={test.data.passed ? 'primary' : 'warning'}
            isLoading={save.isPending}
            isDisabled={isBusy}
            onClick={() => save.mutate()}
          >
            {test.data.passed ? 'Save' : 'Save anyway'}
          </Button>
        )}
        <Button
          type="submit"
          variant={test.data ? 'secondary' : 'primary'}
          isLoading={isBusy && !test.data}
          isDisabled={isBusy}
        >
          {hasFirstUser ? 'Save' : test.data ? 'Test again' : 'Test before saving'}
        </Button>
        <Button variant="link" onClick={() => navigate('/providers')}>
          Cancel
        </Button>
      </ActionGroup>
      <div ref={end} />
    </Form>
  );
}

function Callback({ name }: { name: string }) {
  const { data: issuer } = useIssuer();
  if (!issuer) return null;
  return (
    <CopyField
      label="Callback URL"
      hint="Register Postern at the provider with this redirect URI."
      value={`${issuer}/oauth2callback/${encodeURIComponent(name)}`}
    />
  );
}
