import { Button, Form } from '@patternfly/react-core';
import { useState } from 'react';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { localTime } from '../widgets/local-time.js';
import { PERIODS, TYPE_LABELS, type AuditFilter } from './audit-filter.js';

const TYPES = [['', 'Any'], ...Object.entries(TYPE_LABELS)] as [AuditFilter['type'], string][];
const PERIOD_CHOICES = [
  ...Object.entries(PERIODS).map(([key, { label }]) => [key, label]),
  ['all', 'Any time'],
  ['custom', 'Between two times'],
] as [AuditFilter['period'], string][];

interface Props {
  initial: AuditFilter;
  hasProjectField: boolean;
  onSubmit: (filter: AuditFilter) => void;
}

export function AuditForm({ initial, hasProjectField, onSubmit }: Props) {
  const [draft, setDraft] = useState({
    ...initial,
    since: localTime(initial.since),
    until: localTime(initial.until),
  });
  const field = <Name extends keyof AuditFilter>(name: Name) => ({
    value: draft[name],
    onChange: (value: AuditFilter[Name]) => setDraft({ ...draft, [name]: value }),
  });
  const isCustom = draft.period === 'custom';

  function submit() {
    const time = (local: string) => (isCustom && (new Date(local).toJSON() as string | null)) || '';
    const { user, project, since, until } = draft;
    onSubmit({
      ...draft,
      user: user.trim(),
      project: project.trim(),
      since: time(since),
      until: time(until),
    });
  }

  return (
    <Form
      className="question"
      aria-label="Audit search"
      noValidate={false}
      onSubmit={(event) => {
        event.preventDefault();
        submit();
      }}
    >
      <TextField label="User" placeholder="Anyone" {...field('user')} />
      {hasProjectField && <TextField label="Project" placeholder="Any" {...field('project')} />}
      <ChoiceField label="Type" choices={TYPES} {...field('type')} />
      <ChoiceField label="Period" choices={PERIOD_CHOICES} {...field('period')} />
      {isCustom && <TextField label="From" type="datetime-local" {...field('since')} />}
      {isCustom && <TextField label="Before" type="datetime-local" {...field('until')} />}
      <div>
        <Button type="submit">Search</Button>
      </div>
    </Form>
  );
}
