import { Title } from '@patternfly/react-core';
import type { ReactNode } from 'react';

export function Section({ title, children }: { title: string; children: ReactNode }) {
  return (
    <>
      <Title headingLevel="h2" className="section">
        {title}
      </Title>
      {children}
    </>
  );
}
