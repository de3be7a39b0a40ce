import { Content, Label } from '@patternfly/react-core';
import { EARLIER_ACCESS, isUndone, type OffboardingResult } from '@postern/api/offboarding-result';
import type { ReactNode } from 'react';
import { Notice } from '../widgets/notice.js';

const MAX_SHOWN = 200;

/** The steps of an offboarding or its preview, those that are not possible first, and what is left for a person. */
export function OffboardingReport({ result, isPreview }: { result: OffboardingResult; isPreview?: boolean }) {
  const { steps, hidden, followUps, notes } = result;
  const sorted = [...steps.filter(isUndone), ...steps.filter((step) => !isUndone(step))];
  return (
    // It can be focused, so that the keyboard can scroll the dialog.
    <div className="offboarding-report" role="group" aria-label="Report" tabIndex={0}>
      {hidden.length > 0 && (
        <Notice title="Objects that you may not read still name this user">
          A cluster-admin can remove them ({hidden.join(', ')}).
        </Notice>
      )}
      {notes.map((note) => (
        <Notice key={note} title={`Note: ${note}`} />
      ))}
      <Content>
        <Section
          heading={isPreview ? 'What will change' : 'Steps'}
          items={sorted.map((step) => (
            <>
              {step.state !== (isPreview ? 'Planned' : 'Done') && (
                <Label isCompact color={isUndone(step) ? 'red' : 'green'}>
                  {step.state}
                </Label>
              )}{' '}
              {step.description}
              {step.message && <small>{step.message}</small>}
            </>
          ))}
        />
        <Section heading="Left for you to deal with" items={followUps.map(({ message }) => message)} />
        <p>{EARLIER_ACCESS}</p>
      </Content>
    </div>
  );
}

function Section({ heading, items }: { heading: string; items: ReactNode[] }) {
  if (items.length === 0) return null;
  return (
    <>
      <h2>{heading}</h2>
      <ul>
        {items.slice(0, MAX_SHOWN).map((item, index) => (
          <li key={index}>{item}</li>
        ))}
        {items.length > MAX_SHOWN && (
          <li>
            And {items.length - MAX_SHOWN} more, which <code>postern offboard</code> lists.
          </li>
        )}
      </ul>
    </>
  );
}
