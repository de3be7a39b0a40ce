import { Bullseye, Button, EmptyState, EmptyStateBody, EmptyStateFooter } from '@patternfly/react-core';
import { useQuery } from '@tanstack/react-query';
import { createContext, use, useSyncExternalStore, type ReactNode } from 'react';
import { create } from '../api/request.js';
import { selfReviews } from '../api/resources.js';
import { Icons } from '../widgets/icons.js';
import { Loading } from '../widgets/states.js';
import { beginLogin, currentTokenName, finishLogin, isCallback } from './login.js';
import { borrowToken, currentToken, onSessionEnd, sessionEnding } from './token-store.js';

interface Session {
  userName: string;
  tokenName: string;
}

const SessionContext = createContext<Session>({ userName: '', tokenName: '' });

export const useSession = () => use(SessionContext);

/** Gives null while the browser is leaving for the login page. */
async function openSession(): Promise<Session | null> {
  if (isCallback()) await finishLogin();
  if (!currentToken()) await borrowToken();
  if (!currentToken()) return beginLogin().then(() => null);
  const { status } = await create(selfReviews, {});
  return { userName: status?.userInfo?.username ?? '', tokenName: await currentTokenName() };
}

/** Shows its children only to someone who is logged in. */
export function RequireSession({ children }: { children: ReactNode }) {
  const ending = useSyncExternalStore(onSessionEnd, sessionEnding);
  const { data, error } = useQuery({
    queryKey: ['session'],
    queryFn: openSession,
    retry: false,
    staleTime: 'static',
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
  });

  if (ending === 'logged out')
    return (
      <Outside title="You are logged out" text="The token of this session is revoked." action="Log in" />
    );
  if (ending)
    return (
      <Outside title="Your session has ended" text="Its token expired or was revoked." action="Log in" />
    );
  if (error) return <Outside title="Cannot log in" text={error.message} action="Try again" />;
  if (!data)
    return (
      <Bullseye component="main">
        <Loading what="the console" />
      </Bullseye>
    );
  return <SessionContext value={data}>{children}</SessionContext>;
}

function Outside({ title, text, action }: { title: string; text: string; action: string }) {
  return (
    <Bullseye component="main">
      <EmptyState titleText={title} headingLevel="h1" icon={Icons.lock}>
        <EmptyStateBody>{text}</EmptyStateBody>
        <EmptyStateFooter>
          <Button onClick={() => location.reload()}>{action}</Button>
        </EmptyStateFooter>
      </EmptyState>
    </Bullseye>
  );
}
