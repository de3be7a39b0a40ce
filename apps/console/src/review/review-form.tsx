import { Button, Form } from '@patternfly/react-core';
import { useState } from 'react';
import { projects } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { namesOf } from '../api/use-live-if-allowed.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { localTime } from '../widgets/local-time.js';
import { PERIODS, type ReviewQuery, SHOW } from './review-query.js';

const SHOW_CHOICES = Object.entries(SHOW) as [ReviewQuery['show'], string][];

interface Props {
  initial: ReviewQuery;
  onSubmit: (query: ReviewQuery) => void;
}

export function ReviewForm({ initial, onSubmit }: Props) {
  const [draft, setDraft] = useState(initial);
  const [time, setTime] = useState(localTime(initial.at));
  const projectNames = namesOf(useLive(projects).data);
  const field = <Name extends keyof ReviewQuery>(name: Name) => ({
    value: draft[name],
    onChange: (value: ReviewQuery[Name]) => setDraft({ ...draft, [name]: value }),
  });

  function submit() {
    const at =
      time === localTime(initial.at) ? initial.at : time && (new Date(time).toJSON() as string | null);
    onSubmit({ ...draft, project: draft.project.trim(), at: at ?? '' });
  }

  return (
    <Form
      className="question"
      aria-label="Review"
      noValidate={false}
      onSubmit={(event) => {
        event.preventDefault();
        submit();
      }}
    >
      <TextField
        label="Project"
        placeholder="All projects"
        suggestions={projectNames}
        {...field('project')}
      />
      <ChoiceField label="Show" choices={SHOW_CHOICES} {...field('show')} />
      <TextField label="As of" type="datetime-local" value={time} onChange={setTime} />
      {!time && (
        <ChoiceField
          label="Unused for"
          choices={Object.entries(PERIODS).sort(([a], [b]) => Number(a) - Number(b))}
          {...field('unusedDays')}
        />
      )}
      <div>
        <Button type="submit">Review</Button>
      </div>
    </Form>
  );
}
