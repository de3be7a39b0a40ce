import { Button, Label } from '@patternfly/react-core';
import type { AccessChange, TimedRule } from '@postern/api';
import { type ReactNode, useState } from 'react';
import { SubjectName } from '../members/subject-name.js';
import { exactTime } from '../widgets/time.js';
import { groupByRules, placeOf } from './change-groups.js';

const FIRST = 10;
const MORE = 200;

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
          <Button variant="link" isInline onClick={() => setCount(count + MORE)}>
            and {(of.length - count).toLocaleString('en')} more
          </Button>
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

const subjectLine = (change: AccessChange) => (
  <strong className="with-icon">
    <SubjectName subject={change.subject} /> <span className="subtle">{placeOf(change)}</span>
  </strong>
);

/** Who would gain and lose what. */
export function AccessChanges({ changes }: { changes: readonly AccessChange[] }) {
  return (
    <ul className="access-changes" aria-label="Changes in access">
      <Items
        of={groupByRules(changes)}
        render={({ changes: same, gained, lost }) => (
          <ul>
            <Items of={same} render={subjectLine} />
            <Items of={gained} render={ruleLine(true)} />
            <Items of={lost} render={ruleLine(false)} />
            {gained.length + lost.length === 0 && <li>No change there</li>}
          </ul>
        )}
      />
    </ul>
  );
}
