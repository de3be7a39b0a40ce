import { Button, Checkbox } from '@patternfly/react-core';
import { useQuery } from '@tanstack/react-query';
import { useId, useState } from 'react';
import { AUTOUPDATE, DESCRIPTION, descriptionOf } from '../api/annotations.js';
import { knownResources } from '../explain/known-resources.js';
import { TextField } from '../widgets/fields.js';
import { type AnyRole, isDefault, isRestored } from './role-objects.js';
import { draftOf, isComplete, NEW_RULE, ruleOf } from './rule-draft.js';
import { RuleFields } from './rule-fields.js';

/** The fields of a role, and the role that they describe. Whatever else `base` has is kept. */
export function useRoleForm(base: AnyRole, isNew: boolean) {
  const id = useId();
  const known = useQuery(knownResources).data ?? [];
  const [name, setName] = useState(base.metadata.name);
  const [description, setDescription] = useState(descriptionOf(base) ?? '');
  const [restores, setRestores] = useState(isRestored(base));
  const [rows, setRows] = useState(() =>
    (isNew ? [NEW_RULE] : base.rules.map(draftOf)).map((draft, key) => ({ key, draft })),
  );

  const { [DESCRIPTION]: stored, ...others } = base.metadata.annotations ?? {};
  const text = description === stored ? stored : description.trim();
  const annotations = {
    ...others,
    ...(text && { [DESCRIPTION]: text }),
    ...(restores !== isRestored(base) && { [AUTOUPDATE]: String(restores) }),
  };
  const rules = rows.map(({ draft }) => ruleOf(draft));
  const metadata = { ...base.metadata, name: isNew ? name.trim() : name, annotations };

  const fields = (
    <>
      {isNew && (
        <TextField label="Name" required value={name} onChange={setName} hint="It cannot be changed later." />
      )}
      <TextField label="Description" value={description} onChange={setDescription} />
      {isDefault(base) && (
        <Checkbox
          id={id}
          label="Let Postern restore this role's default rules"
          description="At each start, Postern puts back the default rules that you remove, and adds those of new versions. It keeps the rules that you add."
          isChecked={restores}
          onChange={(_, checked) => setRestores(checked)}
        />
      )}
      <p className="subtle">
        Separate values with commas. <code>*</code> means all. The API group of pods and secrets is{' '}
        <code>core</code>.
      </p>
      {rows.map(({ key, draft }, index) => (
        <RuleFields
          key={key}
          number={index + 1}
          draft={draft}
          known={known}
          allowsPaths={!metadata.namespace}
          onChange={(next) => setRows(rows.with(index, { key, draft: next }))}
          onRemove={() => setRows(rows.toSpliced(index, 1))}
        />
      ))}
      <div>
        <Button
          variant="secondary"
          onClick={() => setRows([...rows, { key: (rows.at(-1)?.key ?? 0) + 1, draft: NEW_RULE }])}
        >
          Add a rule
        </Button>
      </div>
    </>
  );
  return { fields, role: { ...base, metadata, rules }, ready: !!metadata.name && rules.every(isComplete) };
}
