import { Label } from '@patternfly/react-core';
import type { Project } from '@postern/api';
import { Link } from 'wouter';
import { descriptionOf, displayNameOf, requesterOf } from '../api/annotations.js';
import { useCan } from '../api/queries.js';
import { projectRequests, projects } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { type Column, DataTable } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Empty, Loaded } from '../widgets/states.js';
import { useSystemSwitch } from '../widgets/system-switch.js';
import { Time } from '../widgets/time.js';
import { CreateProjectDialog } from './project-dialogs.js';
import { isSystemProject } from './system-projects.js';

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
  { title: 'Created', cell: ({ metadata }) => <Time past at={metadata.creationTimestamp} /> },
];

const filterTexts = (project: Project) => [
  project.metadata.name,
  displayNameOf(project),
  descriptionOf(project),
  requesterOf(project),
];

const isSystem = ({ metadata }: Project) => isSystemProject(metadata.name);

export function ProjectsScreen() {
  const live = useLive(projects);
  const { shown, toggle } = useSystemSwitch('system projects', live.data, isSystem);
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
      <Loaded from={live} what="projects">
        {() => (
          <DataTable
            label="projects"
            rows={shown}
            columns={COLUMNS}
            keyOf={({ metadata }) => metadata.name}
            filterTexts={filterTexts}
            tools={toggle}
            empty={empty}
          />
        )}
      </Loaded>
    </Screen>
  );
}
