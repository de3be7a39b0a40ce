import { Content } from '@patternfly/react-core';
import { Link } from 'wouter';
import { Screen } from '../shell/screen.js';
import { HeldRoles } from './held-roles.js';

export function OwnAccessScreen() {
  return (
    <Screen title="Your access" subtitle="Every role that you hold, who gave it to you, and until when.">
      <HeldRoles />
      <Content component="p" className="section">
        See also <Link href="/sessions">your sessions</Link> and <Link href="/tokens">your tokens</Link>.
      </Content>
    </Screen>
  );
}
