import { Breadcrumb, BreadcrumbItem, PageSection, Title } from '@patternfly/react-core';
import { useEffect, type ReactNode } from 'react';
import { Link, useLocation } from 'wouter';

interface Props {
  title: string;
  /** The screens above this one. */
  breadcrumbs?: readonly (readonly [label: string, href: string])[];
  subtitle?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Screen({ title, breadcrumbs, subtitle, actions, children }: Props) {
  const [path] = useLocation();
  useEffect(() => {
    document.getElementById('main')?.scrollTo(0, 0);
  }, [path]);
  useEffect(() => {
    document.title = `${title} · Postern`;
  }, [title]);
  return (
    <PageSection hasBodyWrapper={false} className="screen">
      {breadcrumbs && (
        <Breadcrumb>
          {breadcrumbs.map(([label, href]) => (
            <BreadcrumbItem key={href}>
              <Link href={href}>{label}</Link>
            </BreadcrumbItem>
          ))}
          <BreadcrumbItem isActive>{title}</BreadcrumbItem>
        </Breadcrumb>
      )}
      <div className="screen-heading">
        <div>
          <Title headingLevel="h1">{title}</Title>
          {subtitle && <div className="subtle">{subtitle}</div>}
        </div>
        <div className="tools">{actions}</div>
      </div>
      <div>{children}</div>
    </PageSection>
  );
}
