import { Button, EmptyState, EmptyStateBody, EmptyStateFooter, Spinner } from '@patternfly/react-core';
import type { ComponentType, ReactNode } from 'react';
import { isForbidden, isPermanentError } from '../api/api-error.js';
import type { Query } from '../api/use-live.js';
import { deniedActionIn } from '../requests/denied-action.js';
import { RequestOffer } from '../requests/request-offer.js';
import { Icons } from './icons.js';
import { Notice } from './notice.js';

export function Loading({ what }: { what: string }) {
  return (
    <div className="loading">
      <Spinner size="xl" aria-label={`Loading ${what}`} />
    </div>
  );
}

interface EmptyProps {
  title: string;
  icon?: ComponentType;
  status?: 'danger';
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ title, icon, status, action, children }: EmptyProps) {
  return (
    <EmptyState titleText={title} headingLevel="h2" icon={icon} status={status} variant="lg">
      <EmptyStateBody>{children}</EmptyStateBody>
      {action && <EmptyStateFooter>{action}</EmptyStateFooter>}
    </EmptyState>
  );
}

interface LoadedProps<T> {
  from: Query<T>;
  /** Completes "Loading …" and "You may not see …". */
  what: string;
  children: (data: T) => ReactNode;
}

/** Shows what was fetched, or why there is nothing to show yet. */
export function Loaded<T>({ from: { data, error, refetch }, what, children }: LoadedProps<T>) {
  if (data !== undefined && !isPermanentError(error))
    return (
      <>
        {error && <Notice title="This may be out of date">{error.message} The console keeps trying.</Notice>}
        {children(data)}
      </>
    );
  if (!error) return <Loading what={what} />;

  const look = isForbidden(error)
    ? { title: `You may not see ${what}`, icon: Icons.lock }
    : { title: `Cannot load ${what}`, status: 'danger' as const };
  const denied = isForbidden(error) && deniedActionIn(error.message);
  const actions = (
    <>
      {denied && <RequestOffer action={denied} onAllowed={() => void refetch()} />}
      <Button variant="secondary" onClick={() => void refetch()}>
        Try again
      </Button>
    </>
  );
  return (
    <Empty {...look} action={actions}>
      {error.message}
    </Empty>
  );
}
