import { Link } from 'wouter';
import { explainLink } from '../explain/question.js';
import { accountUserName } from '../members/subjects.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { HeldRoles } from './held-roles.js';

export function AccountScreen({ namespace, name }: { namespace: string; name: string }) {
  const question = { who: 'ServiceAccount', subject: name, project: namespace } as const;
  return (
    <Screen
      title={name}
      breadcrumbs={[
        ['Projects', '/projects'],
        [namespace, links.project(namespace, 'accounts')],
      ]}
      subtitle="The roles of this service account, in every project."
      actions={<Link href={explainLink(question)}>Explain this account's access</Link>}
    >
      <HeldRoles user={accountUserName({ namespace, name })} />
    </Screen>
  );
}
