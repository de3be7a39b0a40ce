import { Alert, ExpandableSection, FormSection } from '@patternfly/react-core';
import type { OAuthClient } from '@postern/api';
import { useState } from 'react';
import { groups } from '../api/resources.js';
import { namesOf, useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { FlagField } from '../widgets/flag-field.js';
import { API_ACCESS, fieldsOf, formOf, uriProblem, warningsOf, type ApplicationForm } from './application.js';

/** The fields that creating and editing share. */
export function useApplicationFields(isPublic: boolean, client?: OAuthClient) {
  const before = formOf(client);
  const [form, setForm] = useState(before);
  const { data } = useLiveIfAllowed(groups);
  const known = data && namesOf(data);
  const bound = <Key extends keyof ApplicationForm>(key: Key) => ({
    value: form[key],
    onChange: (value: string) => setForm({ ...form, [key]: value }),
  });
  const problems = {
    redirect: uriProblem(form.redirectURIs, before.redirectURIs, isPublic),
    postLogout: uriProblem(form.postLogoutRedirectURIs, before.postLogoutRedirectURIs, isPublic),
    backchannel: uriProblem(form.backchannelLogoutURI, before.backchannelLogoutURI, false),
  };
  const choices = Object.entries(API_ACCESS).filter(
    ([access]) => access === before.scopeRestrictions || !['any', 'other'].includes(access),
  );
  const warnings = warningsOf(form, known);
  const admitsNobody = client?.allowedGroups?.length === 0;

  const fields = (
    <>
      <TextField
        label="Redirect URIs"
        type="lines"
        required={!client}
        placeholder="https://wiki.example.org/oauth2/callback"
        hint="The application's exact callback addresses, one on each line."
        problem={problems.redirect}
        {...bound('redirectURIs')}
      />
      <Warnings texts={warnings.redirectURIs} />
      <TextField
        label="Allowed groups"
        suggestions={known}
        hint={`Separate several with commas. If empty, ${admitsNobody ? 'nobody' : 'everyone'} can log in to it.`}
        {...bound('allowedGroups')}
      />
      <Warnings texts={warnings.allowedGroups} />
      <ChoiceField label="Access to the API" choices={choices} {...bound('scopeRestrictions')} />
      <Warnings texts={warnings.scopeRestrictions} />
      <FlagField
        label="Ask each person for consent"
        value={form.grantMethod === 'prompt'}
        onChange={(asks) => setForm({ ...form, grantMethod: asks ? 'prompt' : 'auto' })}
      />
      <ExpandableSection toggleText="Logging out">
        <FormSection>
          <TextField
            label="Addresses after a logout"
            type="lines"
            hint="Where it may send a browser, one on each line."
            problem={problems.postLogout}
            {...bound('postLogoutRedirectURIs')}
          />
          <Warnings texts={warnings.postLogoutRedirectURIs} />
          <TextField
            label="Back-channel logout URI"
            hint="The https address where Postern tells it of a logout."
            problem={problems.backchannel}
            {...bound('backchannelLogoutURI')}
          />
          <TextField
            label="CA of that address"
            type="lines"
            hint="In PEM, if it is private."
            {...bound('backchannelLogoutCA')}
          />
        </FormSection>
      </ExpandableSection>
    </>
  );
  const ready = !Object.values(problems).some(Boolean) && (!!client || form.redirectURIs.trim() !== '');
  return { fields, ready, changes: fieldsOf(form, client && before) };
}

function Warnings({ texts }: { texts: string[] }) {
  return texts.map((text) => (
    <Alert key={text} component="p" isInline isPlain isLiveRegion variant="warning" title={text} />
  ));
}
