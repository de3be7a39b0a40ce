import { Label, LabelGroup } from '@patternfly/react-core';
import { Link } from 'wouter';

interface Props {
  label: string;
  names: readonly string[];
  linkTo?: (name: string) => string;
}

/** A few names in a cell, with the rest behind a button. */
export function NameList({ label, names, linkTo }: Props) {
  if (names.length === 0) return <span className="subtle">None</span>;
  return (
    <LabelGroup aria-label={label} numLabels={4}>
      {[...new Set(names)].map((name) => (
        <Label key={name} isCompact variant="outline">
          {linkTo ? <Link href={linkTo(name)}>{name}</Link> : name}
        </Label>
      ))}
    </LabelGroup>
  );
}
