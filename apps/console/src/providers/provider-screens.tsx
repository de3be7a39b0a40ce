import { Form } from '@patternfly/react-core';
import type { IdentityProvider, ProviderType } from '@postern/api';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { oauthConfigs } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { useOwnIdentities } from '../session/use-own-identities.js';
import { Screen } from '../shell/screen.js';
import { ChoiceField } from '../widgets/fields.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { FORMS, newProvider } from './provider-fields.js';
import { ProviderForm } from './provider-form.js';

export const ABOVE_PROVIDER = [['Identity providers', '/providers']] as const;

const TYPES = Object.entries(FORMS).map(([type, { title }]) => [type as ProviderType, title] as const);

export function AddProviderScreen() {
  const [type, setType] = useState<ProviderType>('HTPasswd');
  return (
    <Screen title="Add an identity provider" breadcrumbs={ABOVE_PROVIDER}>
      <Form isWidthLimited className="spaced">
        <ChoiceField label="Type" choices={TYPES} value={type} onChange={setType} />
      </Form>
      <ProviderForm key={type} original={newProvider(type)} isNew />
    </Screen>
  );
}

export function EditProviderScreen({ name }: { name: string }) {
  return (
    <Screen title={`Edit ${name}`} breadcrumbs={ABOVE_PROVIDER}>
      <WithProvider name={name}>{(provider) => <Editor key={name} provider={provider} />}</WithProvider>
    </Screen>
  );
}

/** It keeps the provider as it was first shown, so that saving notices another administrator's change. */
function Editor({ provider }: { provider: IdentityProvider }) {
  const [original] = useState(provider);
  const isOwn = useOwnIdentities().data?.some((identity) => identity.startsWith(`${provider.name}:`));
  return (
    <>
      {isOwn && <Notice title="You log in with this provider">A mistake here can lock you out.</Notice>}
      <ProviderForm original={original} />
    </>
  );
}

export function WithProvider({
  name,
  children,
}: {
  name: string;
  children: (provider: IdentityProvider) => ReactNode;
}) {
  return (
    <Loaded from={useLive(oauthConfigs)} what="identity providers">
      {([config]) => {
        const provider = config?.spec.identityProviders?.find((each) => each.name === name);
        if (provider) return children(provider);
        return (
          <Empty title="There is no such provider" icon={Icons.provider}>
            <Link href="/providers">See those that exist</Link>
          </Empty>
        );
      }}
    </Loaded>
  );
}
