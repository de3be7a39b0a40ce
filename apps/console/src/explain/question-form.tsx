import { Button, Form } from '@patternfly/react-core';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { projects } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { namesOf } from '../api/use-live-if-allowed.js';
import { useClusterNames } from '../members/cluster-names.js';
import { KIND_LABELS } from '../members/subjects.js';
import { VERBS } from '../roles/matrix.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { localTime } from '../widgets/local-time.js';
import { splitNames } from '../widgets/names.js';
import { knownResources } from './known-resources.js';
import { isComplete, namesSubject, WHO, type Question } from './question.js';

const WHO_CHOICES = Object.entries(WHO) as [Question['who'], string][];

interface Props {
  initial: Question;
  onSubmit: (question: Question) => void;
}

export function QuestionForm({ initial, onSubmit }: Props) {
  const [draft, setDraft] = useState(initial);
  const [time, setTime] = useState(localTime(initial.at));
  const resources = useQuery(knownResources).data ?? [];
  const projectNames = namesOf(useLive(projects).data);
  const clusterNames = useClusterNames();
  const field = <Name extends keyof Question>(name: Name) => ({
    value: draft[name],
    onChange: (value: Question[Name]) => setDraft({ ...draft, [name]: value }),
  });

  function submit() {
    const at =
      time === localTime(initial.at) ? initial.at : time && (new Date(time).toJSON() as string | null);
    onSubmit({ ...draft, subject: namesSubject(draft.who) ? draft.subject : '', at: at ?? '' });
  }

  return (
    <Form
      className="question"
      aria-label="Question"
      noValidate={false}
      onSubmit={(event) => {
        event.preventDefault();
        submit();
      }}
    >
      <ChoiceField label="Who" choices={WHO_CHOICES} {...field('who')} />
      {namesSubject(draft.who) && (
        <TextField
          label={KIND_LABELS[draft.who]}
          required
          hint={
            splitNames(draft.subject).length > 1
              ? 'This is read as one name. Ask about one at a time.'
              : undefined
          }
          {...field('subject')}
        />
      )}
      <TextField label="Verb" required placeholder="list" suggestions={VERBS} {...field('verb')} />
      <TextField
        label="Resource"
        required
        placeholder="pods, pods/log or /healthz"
        suggestions={resources.map(({ plural, group }) => (group ? `${plural}.${group}` : plural))}
        {...field('resource')}
      />
      <TextField
        label="Project"
        placeholder={draft.who === 'Anyone' ? 'All projects' : 'Cluster-wide'}
        suggestions={projectNames}
        {...field('project')}
      />
      <TextField
        label="Cluster"
        placeholder="Postern itself"
        suggestions={clusterNames}
        {...field('cluster')}
      />
      <TextField label="Object name" placeholder="Any" {...field('name')} />
      <TextField label="As of" type="datetime-local" value={time} onChange={setTime} />
      <div>
        <Button type="submit" isDisabled={!isComplete(draft)}>
          Explain
        </Button>
      </div>
    </Form>
  );
}
