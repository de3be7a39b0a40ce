import { Switch } from '@patternfly/react-core';
import { useMemo, useState } from 'react';

/** Hides the rows that Postern made for itself, behind a switch that counts them. `what` is in the plural. */
export function useSystemSwitch<Row>(
  what: string,
  rows: readonly Row[] | undefined,
  isSystem: (row: Row) => boolean,
) {
  const [isOn, setOn] = useState(false);
  const ordinary = useMemo(() => rows?.filter((row) => !isSystem(row)) ?? [], [rows, isSystem]);
  const hidden = (rows?.length ?? 0) - ordinary.length;
  const toggle = hidden > 0 && (
    <Switch label={`Show ${what} (${hidden})`} isChecked={isOn} onChange={(_, checked) => setOn(checked)} />
  );
  return { shown: isOn && rows ? rows : ordinary, toggle };
}
