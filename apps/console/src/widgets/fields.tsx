import {
  FormGroup,
  FormHelperText,
  FormSelect,
  FormSelectOption,
  HelperText,
  HelperTextItem,
  TextArea,
  TextInput,
} from '@patternfly/react-core';
import { useId, type ReactNode } from 'react';

const MAX_SUGGESTIONS = 50;

interface FieldProps<Value = string> {
  label: string;
  value: Value;
  onChange: (value: Value) => void;
  hint?: string;
  /** Shown in place of the hint. */
  problem?: string;
  required?: boolean;
}

interface TextFieldProps extends FieldProps {
  type?: 'text' | 'password' | 'datetime-local' | 'lines';
  placeholder?: string;
  suggestions?: readonly string[];
}

export function TextField({ type, placeholder, suggestions, ...field }: TextFieldProps) {
  const id = useId();
  const { value, onChange, hint, problem, required } = field;
  const control = {
    id,
    value,
    placeholder,
    required,
    onChange: (_: unknown, text: string) => onChange(text),
    validated: problem ? ('error' as const) : undefined,
    'aria-describedby': (problem ?? hint) && `${id}-hint`,
  };
  const typed = value.toLowerCase();
  const offered = suggestions?.filter((each) => each.toLowerCase().includes(typed)).slice(0, MAX_SUGGESTIONS);
  return (
    <Labelled id={id} {...field}>
      {type === 'lines' ? (
        <TextArea {...control} isRequired={required} resizeOrientation="vertical" />
      ) : (
        <TextInput
          {...control}
          type={type}
          isRequired={required}
          autoComplete="off"
          autoCapitalize="none"
          spellCheck={false}
          list={offered && `${id}-list`}
        />
      )}
      {offered && (
        <datalist id={`${id}-list`}>
          {offered.map((each) => (
            <option key={each} value={each} />
          ))}
        </datalist>
      )}
    </Labelled>
  );
}

interface ChoiceFieldProps<Value> extends FieldProps<Value> {
  choices: readonly (readonly [value: Value, label: string])[];
}

export function ChoiceField<Value extends string>({ choices, ...field }: ChoiceFieldProps<Value>) {
  const id = useId();
  return (
    <Labelled id={id} {...field}>
      <FormSelect
        id={id}
        value={field.value}
        aria-describedby={(field.problem ?? field.hint) && `${id}-hint`}
        onChange={(_, value) => field.onChange(value as Value)}
      >
        {choices.map(([value, label]) => (
          <FormSelectOption key={value} value={value} label={label} />
        ))}
      </FormSelect>
    </Labelled>
  );
}

type LabelledProps = Omit<FieldProps, 'value' | 'onChange'> & { id: string; children: ReactNode };

function Labelled({ id, label, hint, problem, required, children }: LabelledProps) {
  return (
    <FormGroup label={label} fieldId={id} isRequired={required}>
      {children}
      {(problem ?? hint) && (
        <FormHelperText>
          <HelperText id={`${id}-hint`}>
            <HelperTextItem variant={problem ? 'error' : 'default'}>{problem ?? hint}</HelperTextItem>
          </HelperText>
        </FormHelperText>
      )}
    </FormGroup>
  );
}
