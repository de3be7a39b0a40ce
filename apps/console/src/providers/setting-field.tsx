import type { IdentityProvider } from '@postern/api';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { FlagField } from '../widgets/flag-field.js';
import { referenceIn, textOf } from './draft.js';
import type { Field } from './provider-fields.js';

interface Props {
  field: Field;
  original: IdentityProvider;
  /** Unset until the field is touched. */
  edit: string | undefined;
  onChange: (edit: string | undefined) => void;
}

export function SettingField({ field, original, edit, onChange }: Props) {
  const { label, hint, placeholder, required } = field;
  const value = edit ?? textOf(original, field);
  const common = { label, hint, required, value, onChange };
  if (field.kind === 'flag')
    return (
      <FlagField label={label} hint={hint} value={!!value} onChange={(on) => onChange(on ? 'on' : '')} />
    );
  if (field.kind === 'choice') return <ChoiceField {...common} choices={field.choices} />;
  if (field.kind === 'text' || field.kind === 'words')
    return <TextField {...common} placeholder={placeholder} />;
  if (field.kind !== 'secret' && field.kind !== 'ca') return <TextField {...common} type="lines" />;

  const stored = referenceIn(original, field);
  const isSecret = field.kind === 'secret';
  return (
    <>
      {stored && (
        <FlagField
          label={`Keep the ${isSecret ? label.toLowerCase() : label}`}
          hint={`In the ${isSecret ? 'Secret' : 'ConfigMap'} ${stored}.`}
          value={edit === undefined}
          onChange={(keeps) => onChange(keeps ? undefined : '')}
        />
      )}
      {(!stored || edit !== undefined) && (
        <TextField {...common} type={isSecret && !field.multiline ? 'password' : 'lines'} />
      )}
    </>
  );
}
