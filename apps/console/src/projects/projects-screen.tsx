import { Label } from '@patternfly/react-core';
import type { Project } from '@postern/api';
import { Link } from 'wouter';
import { descriptionOf, displayNameOf, requesterOf } from '../api/annotations.js';
import { useCan } from '../api/queries.js';
import { projectRequests, projects } from '../api/resources.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import type { Column } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { LiveTable } from '../widgets/live-table.js';
import { Empty } from '../widgets/states.js';
import { CreateProjectDialog } from './project-dialogs.js';

const COLUMNS: Column<Project>[] = [
  {
    title: 'Name',
    cell: ({ metadata: { name }, status }) => (
      <>
        <Link href={links.project(name)}>{name}</Link>{' '}
        {status.phase === 'Terminating' && (
          <Label isCompact color="orange">
            Terminating
          </Label>
        )}
      </>
    ),
  },
  { title: 'Display name', cell: (project) => <span className="clamped">{displayNameOf(project)}</span> },
  { title: 'Description', cell: (project) => <span className="clamped">{descriptionOf(project)}</span> },
  { title: 'Requester', cell: requesterOf },
];

const filterTexts = (project: Project) => [
  project.metadata.name,
  displayNameOf(project),
  descriptionOf(project),
  requesterOf(project),
];

export function ProjectsScreen() {
  const mayCreate = useCan('create', projectRequests);
  const empty = (
    <Empty title="No projects yet" icon={Icons.project}>
      {mayCreate
        ? 'Create one, and you become its admin. Projects that others share with you appear here too.'
        : 'A project appears here once one of its admins grants you access.'}
    </Empty>
  );
  return (
    <Screen
      title="Projects"
      subtitle="Each project has its own members, roles and service accounts."
      actions={mayCreate && <DialogButton dialog={<CreateProjectDialog />}>Create project</DialogButton>}
    >
      <LiveTable of={projects} label="projects" columns={COLUMNS} filterTexts={filterTexts} empty={empty} />
    </Screen>
  );
}
