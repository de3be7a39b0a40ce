import {
  DescriptionList,
  DescriptionListDescription,
  DescriptionListGroup,
  DescriptionListTerm,
} from '@patternfly/react-core';
import type { User } from '@postern/api';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useCan } from '../api/queries.js';
import { users } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { explainLink } from '../explain/question.js';
import { DisabledStatus } from '../offboarding/disabled.js';
import { UserActions } from '../offboarding/user-actions.js';
import { UserSessionsSection } from '../sessions/user-sessions.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { HistorySection } from '../timeline/timeline.js';
import { NameList } from '../widgets/name-list.js';
import { Notice } from '../widgets/notice.js';
import { Loaded } from '../widgets/states.js';
import { AccountScreen } from './account-screen.js';
import { HeldRoles } from './held-roles.js';
import { useMemberships } from './memberships.js';
import { Section } from './section.js';
import { UserCredentials } from './user-credentials.js';

export function UserScreen({ name }: { name: string }) {
  const [, namespace, account] = /^system:serviceaccount:([^:]+):([^:]+)$/.exec(name) ?? [];
  return namespace && account ? (
    <AccountScreen namespace={namespace} name={account} />
  ) : (
    <Person name={name} />
  );
}

/** A project's admin may not read users, but sees this one's roles in their projects. */
function Person({ name }: { name: string }) {
  const mayRead = useCan('list', users, { name }) === true;
  const live = useLive(users, { name, enabled: mayRead });
  const user = live.data?.[0];
  return (
    <Screen
      title={name}
      breadcrumbs={mayRead ? [['Users', '/users']] : undefined}
      subtitle={user?.fullName}
      actions={
        <>
          <Link href={explainLink({ who: 'User', subject: name })}>Explain this user's access</Link>
          <UserActions name={name} />
        </>
      }
    >
      <DisabledStatus name={name} />
      {mayRead && (
        <Loaded from={live} what="this user">
          {() =>
            user ? (
              <Facts user={user} />
            ) : (
              <Notice title="There is no such user">
                They have not logged in yet, or were deleted. Bindings and groups can name them all the same.
              </Notice>
            )
          }
        </Loaded>
      )}
      <Section title="Roles">
        <HeldRoles user={name} />
      </Section>
      <UserCredentials name={name} />
      {user && <UserSessionsSection user={user} />}
      {live.data && <HistorySection resource={users} name={name} live={live} />}
    </Screen>
  );
}

function Facts({ user: { metadata, identities } }: { user: User }) {
  const memberships = useMemberships();
  return (
    <DescriptionList isHorizontal isCompact>
      <Fact term="Identities">
        <NameList label="Identities" names={identities} />
      </Fact>
      {memberships && (
        <Fact term="Groups">
          <NameList label="Groups" names={memberships.get(metadata.name) ?? []} linkTo={links.group} />
        </Fact>
      )}
      <Fact term="UID">
        <code>{metadata.uid}</code>
      </Fact>
    </DescriptionList>
  );
}

function Fact({ term, children }: { term: string; children: ReactNode }) {
  return (
    <DescriptionListGroup>
      <DescriptionListTerm>{term}</DescriptionListTerm>
      <DescriptionListDescription>{children}</DescriptionListDescription>
    </DescriptionListGroup>
  );
}
