import { Checkbox } from '@patternfly/react-core';
import { useId } from 'react';

interface Props {
  label: string;
  value: boolean;
  onChange: (value: boolean) => void;
  hint?: string;
}

export function FlagField({ label, value, onChange, hint }: Props) {
  return (
    <Checkbox
      id={useId()}
      label={label}
      description={hint}
      isChecked={value}
      onChange={(_, on) => onChange(on)}
    />
  );
}
