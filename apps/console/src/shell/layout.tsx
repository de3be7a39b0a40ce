import {
  Alert,
  Button,
  Masthead,
  MastheadBrand,
  MastheadContent,
  MastheadMain,
  MastheadToggle,
  Nav,
  NavGroup,
  NavItem,
  Page,
  PageSidebar,
  PageSidebarBody,
  PageToggleButton,
  SkipToContent,
} from '@patternfly/react-core';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { useCan } from '../api/queries.js';
import {
  clusterRoleBindings,
  accessReviews,
  auditSearches,
  groups,
  oauthClients,
  oauthConfigs,
  users,
} from '../api/resources.js';
import { PendingCount } from '../requests/pending-count.js';
import { logOut } from '../session/logout.js';
import { useSession } from '../session/session.js';
import { Icons } from '../widgets/icons.js';

export function Layout({ children }: { children: ReactNode }) {
  return (
    <Page
      masthead={<Header />}
      sidebar={<Sidebar />}
      isManagedSidebar
      isContentFilled
      mainContainerId="main"
      skipToContent={<SkipToContent href="#main">Skip to content</SkipToContent>}
    >
      {children}
    </Page>
  );
}

function Header() {
  const { userName, tokenName } = useSession();
  const logout = useMutation({ mutationFn: () => logOut(tokenName) });
  return (
    <Masthead display={{ default: 'inline' }}>
      <MastheadMain>
        <MastheadToggle>
          <PageToggleButton isHamburgerButton aria-label="Navigation" />
        </MastheadToggle>
        <MastheadBrand>
          <Link href="/projects" className="brand">
            Postern
          </Link>
        </MastheadBrand>
      </MastheadMain>
      <MastheadContent className="account">
        {logout.error && (
          <Alert
            component="p"
            role="alert"
            isInline
            isPlain
            variant="danger"
            title={`You are still logged in. ${logout.error.message}`}
          />
        )}
        <span>
          <Icons.user /> {userName}
        </span>
        <Button variant="link" onClick={() => logout.mutate()}>
          Log out
        </Button>
      </MastheadContent>
    </Masthead>
  );
}

function Sidebar() {
  const [path] = useLocation();
  const item = (href: string, label: string, badge?: ReactNode) => (
    <NavItem key={href} isActive={path.startsWith(href)}>
      <Link href={href}>
        {label}
        {badge}
      </Link>
    </NavItem>
  );
  const mayListGrants = useCan('list', clusterRoleBindings);
  const people = [
    useCan('list', users) && item('/users', 'Users'),
    useCan('list', groups) && item('/groups', 'Groups'),
  ].filter(Boolean);
  const settings = [
    useCan('patch', oauthConfigs) && item('/setup', 'Set up'),
    useCan('list', oauthConfigs) && item('/providers', 'Identity providers'),
    useCan('list', oauthClients) && item('/applications', 'Applications'),
  ].filter(Boolean);
  return (
    <PageSidebar>
      <PageSidebarBody>
        <Nav aria-label="Console">
          <NavGroup title="Access">
            {item('/projects', 'Projects')}
            {item('/requests', 'Access requests', <PendingCount />)}
            {item('/clusters', 'Clusters')}
            {item('/roles', 'Roles')}
            {mayListGrants && item('/grants', 'Cluster-wide grants')}
            {item('/explain', 'Explain access')}
            {useCan('create', accessReviews) && item('/review', 'Access review')}
            {useCan('list', auditSearches) && item('/audit', 'Audit')}
          </NavGroup>
          {people.length > 0 && <NavGroup title="People">{people}</NavGroup>}
          {settings.length > 0 && <NavGroup title="Settings">{settings}</NavGroup>}
          <NavGroup title="You">
            {item('/your-access', 'Your access')}
            {item('/sessions', 'Your sessions')}
            {item('/tokens', 'Your tokens')}
          </NavGroup>
        </Nav>
      </PageSidebarBody>
    </PageSidebar>
  );
}
