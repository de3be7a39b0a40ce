import { Button, Label } from '@patternfly/react-core';
import type { AccessChange, TimedRule } from '@postern/api';
import { type ReactNode, useState } from 'react';
import { SubjectName } from '../members/subject-name.js';
import { exactTime } from '../widgets/time.js';
import { type AffectedSubject, groupByRules } from './change-groups.js';

const FIRST = 10;
const FIRST_PLACES = 3;
const MORE = 200;

function More({ left, onClick }: { left: number; onClick: () => void }) {
  return (
    left > 0 && (
      <Button variant="link" isInline onClick={onClick}>
        and {left.toLocaleString('en')} more
      </Button>
    )
  );
}

/** The items of a list, of which only the first are rendered until the user asks for more. */
function Items<Item>({ of, render }: { of: readonly Item[]; render: (item: Item) => ReactNode }) {
  const [count, setCount] = useState(FIRST);
  return (
    <>
      {of.slice(0, count).map((item, index) => (
        <li key={index}>{render(item)}</li>
      ))}
      {of.length > count && (
        <li>
          <More left={of.length - count} onClick={() => setCount(count + MORE)} />
        </li>
      )}
    </>
  );
}

// Nothing is abbreviated: the one resource that is left out could be the one that matters.
function describe({
  verbs,
  apiGroups = [],
  resources = [],
  resourceNames,
  nonResourceURLs,
  from,
}: TimedRule) {
  const list = (values: readonly string[], all: string) =>
    values.map((value) => (value === '*' ? all : value)).join(', ');
  const groups = apiGroups.map((group) => group || 'core');
  return [
    `${list(verbs, 'every verb')} on`,
    nonResourceURLs ? list(nonResourceURLs, 'every path') : list(resources, 'every resource'),
    resourceNames && `named ${resourceNames.join(', ')}`,
    apiGroups.some(Boolean) && `(${list(groups, 'every API group')})`,
    from && `from ${exactTime(from)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

const ruleLine = (isGain: boolean) => (rule: TimedRule) => (
  <>
    <Label isCompact color={isGain ? 'orange' : 'blue'}>
      {isGain ? 'Gains' : 'Loses'}
    </Label>{' '}
    {describe(rule)}{' '}
    {rule.until && (
      <span className="subtle">
        {isGain ? 'until' : 'which would expire'} {exactTime(rule.until)}
      </span>
    )}
  </>
);

function SubjectLine({ subject, places }: AffectedSubject) {
  const [count, setCount] = useState(FIRST_PLACES);
  return (
    <>
      <strong>
        <SubjectName subject={subject} />
      </strong>{' '}
      <span className="subtle">{places.slice(0, count).join(', ')}</span>{' '}
      <More left={places.length - count} onClick={() => setCount(count + MORE)} />
    </>
  );
}

/** Who would gain and lose what. */
export function AccessChanges({ changes }: { changes: readonly AccessChange[] }) {
  return (
    <ul className="access-changes" aria-label="Changes in access">
      <Items
        of={groupByRules(changes)}
        render={({ subjects, gained, lost }) => (
          <ul>
            <Items of={subjects} render={(each) => <SubjectLine {...each} />} />
            <Items of={gained} render={ruleLine(true)} />
            <Items of={lost} render={ruleLine(false)} />
            {gained.length + lost.length === 0 && <li>No change there</li>}
          </ul>
        )}
      />
    </ul>
  );
}
