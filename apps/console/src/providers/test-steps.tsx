import { Alert, ProgressStep, ProgressStepper } from '@patternfly/react-core';
import type { IdentityProviderReview } from '@postern/api';

export function TestSteps({ passed, steps = [] }: Partial<NonNullable<IdentityProviderReview['status']>>) {
  return (
    <>
      <Alert
        className="spaced"
        component="p"
        isInline
        variant={passed ? 'success' : 'danger'}
        title={passed ? 'Every step passed' : 'A step failed'}
      />
      <ProgressStepper isVertical aria-label="Steps">
        {steps.map((step, index) => (
          <ProgressStep
            key={index}
            variant={step.passed ? 'success' : 'danger'}
            description={step.message}
            aria-label={`${step.name}: ${step.passed ? 'passed' : 'failed'}`}
          >
            {step.name}
          </ProgressStep>
        ))}
      </ProgressStepper>
    </>
  );
}
