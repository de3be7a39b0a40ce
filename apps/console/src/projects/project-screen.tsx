import { Tab, Tabs, TabTitleText } from '@patternfly/react-core';
import type { Project } from '@postern/api';
import { Link, useLocation } from 'wouter';
import { AccountsTab } from '../accounts/accounts-tab.js';
import { descriptionOf, displayNameOf } from '../api/annotations.js';
import { useCan } from '../api/queries.js';
import { projects } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { AuditSearch, useMayAudit } from '../audit/audit-screen.js';
import { MembersTab } from '../members/members-tab.js';
import { RequestOffer } from '../requests/request-offer.js';
import { ReviewButton } from '../review/review-button.js';
import { RolesTab } from '../roles/role-lists.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { TimelineTab } from '../timeline/timeline-tab.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { DeleteProjectDialog, EditProjectDialog } from './project-dialogs.js';

const TABS = [
  { key: 'members', title: 'Members', Content: MembersTab },
  { key: 'accounts', title: 'Service accounts', Content: AccountsTab },
  { key: 'roles', title: 'Roles', Content: RolesTab },
  { key: 'timeline', title: 'Timeline', Content: TimelineTab },
  { key: 'audit', title: 'Audit', Content: AuditSearch },
] as const;

export function ProjectScreen({ name, tab }: { name: string; tab?: string }) {
  const live = useLive(projects, { name });
  const project = live.data?.[0];
  const title = project ? displayNameOf(project) : name;
  const subtitle = project && [title !== name && name, descriptionOf(project)].filter(Boolean).join(' · ');
  return (
    <Screen
      title={title}
      breadcrumbs={[['Projects', '/projects']]}
      subtitle={subtitle && <span className="clamped">{subtitle}</span>}
      actions={project && <ProjectActions project={project} />}
    >
      <Loaded from={live} what="this project">
        {() =>
          project ? (
            <ProjectTabs project={project} tab={tab} />
          ) : (
            <Empty
              title="You cannot see this project"
              icon={Icons.lock}
              action={
                <RequestOffer
                  action={{ verb: 'get', group: projects.group, resource: projects.plural, namespace: name }}
                />
              }
            >
              It does not exist, or you have no access to it.{' '}
              <Link href="/projects">Go to your projects</Link>
            </Empty>
          )
        }
      </Loaded>
    </Screen>
  );
}

function ProjectActions({ project }: { project: Project }) {
  const scope = { name: project.metadata.name, namespace: project.metadata.name };
  return (
    <>
      <ReviewButton project={project.metadata.name} />
      {useCan('patch', projects, scope) && (
        <DialogButton variant="secondary" dialog={<EditProjectDialog project={project} />}>
          Edit
        </DialogButton>
      )}
      {useCan('delete', projects, scope) && (
        <DialogButton variant="secondary" isDanger dialog={<DeleteProjectDialog project={project} />}>
          Delete
        </DialogButton>
      )}
    </>
  );
}

function ProjectTabs({ project, tab }: { project: Project; tab?: string }) {
  const [, navigate] = useLocation();
  const { name } = project.metadata;
  const active = TABS.find(({ key }) => key === tab) ?? TABS[0];
  const mayAudit = useMayAudit(name);
  const tabs = TABS.filter(({ key }) => key !== 'audit' || mayAudit || key === tab);
  return (
    <>
      {project.status.phase === 'Terminating' && <Notice title="This project is being deleted" />}
      <Tabs activeKey={active.key} onSelect={(_, key) => navigate(links.project(name, String(key)))}>
        {tabs.map(({ key, title, Content }) => (
          <Tab key={key} eventKey={key} title={<TabTitleText>{title}</TabTitleText>}>
            <div className="tab-content">{key === active.key && <Content project={name} />}</div>
          </Tab>
        ))}
      </Tabs>
    </>
  );
}
