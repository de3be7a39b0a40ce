import type { AccessOffer, ClusterRole } from '@postern/api';
import { useState } from 'react';
import { roleDescriptionOf } from '../api/annotations.js';
import { useCan } from '../api/queries.js';
import { create } from '../api/request.js';
import { accessRequests, clusterRoles, projects, roles } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { namesOf, useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { useClusterNames } from '../members/cluster-names.js';
import { parseClusters } from '../members/members.js';
import { FormDialog } from '../widgets/dialogs.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { durationChoices } from './format.js';

const USUAL_ROLES = ['view', 'edit', 'admin'];
const PLACES = [
  ['project', 'In one project'],
  ['all', 'In all projects'],
] as const;

function roleChoices(offered: string | undefined, clusterWide: readonly ClusterRole[], local: string[]) {
  const others = namesOf(clusterWide).filter((name) => !/^(system|postern):/.test(name));
  const names = new Set([...USUAL_ROLES, ...(offered ? [offered] : []), ...others]);
  return [
    ...[...names].map((name) => [`ClusterRole/${name}`, name] as const),
    ...local.map((name) => [`Role/${name}`, `${name} (this project's)`] as const),
  ];
}

/** It starts with what `offer` names. */
export function RequestDialog({ offer }: { offer?: AccessOffer }) {
  const [place, setPlace] = useState<'project' | 'all'>(offer?.clusterWide ? 'all' : 'project');
  const [typedProject, setProject] = useState(offer?.project ?? '');
  const [role, setRole] = useState(`ClusterRole/${offer?.role.name ?? 'view'}`);
  const [clusters, setClusters] = useState(offer?.clusters?.join(', ') ?? '');
  const [seconds, setSeconds] = useState('3600');
  const [reason, setReason] = useState('');
  const project = place === 'project' ? typedProject.trim() : undefined;
  const projectNames = namesOf(useLiveIfAllowed(projects).data);
  const clusterNames = useClusterNames();
  const clusterWide = useLiveIfAllowed(clusterRoles).data ?? [];
  const known = project && projectNames.includes(project) ? project : undefined;
  const mayListRoles = useCan('list', roles, { namespace: known }) === true;
  const local = useLive(roles, { namespace: known, enabled: !!known && mayListRoles }).data;
  const choices = roleChoices(offer?.role.name, clusterWide, namesOf(local));
  // A project's own role is no longer a choice once another project is typed.
  const chosen = choices.some(([value]) => value === role) ? role : 'ClusterRole/view';
  const [kind, name] = chosen.split('/');
  const described = (kind === 'Role' ? local : clusterWide)?.find(({ metadata }) => metadata.name === name);

  function submit() {
    const spec = {
      role: { kind, name },
      project,
      clusterWide: place === 'all' || undefined,
      // Text without a name, such as a comma, must not become a request for everywhere. The server refuses it.
      clusters: parseClusters(clusters).length > 0 ? parseClusters(clusters) : clusters.match(/\S+/g),
      durationSeconds: Number(seconds),
      reason,
    };
    return create(accessRequests, { spec });
  }

  return (
    <FormDialog
      title="Request access"
      action="Request"
      ready={project !== '' && !!reason.trim()}
      submit={submit}
    >
      <ChoiceField label="Where" choices={PLACES} value={place} onChange={setPlace} />
      {place === 'project' && (
        <TextField
          label="Project"
          required
          value={typedProject}
          onChange={setProject}
          suggestions={projectNames}
        />
      )}
      <ChoiceField
        label="Role"
        choices={choices}
        value={chosen}
        onChange={setRole}
        hint={described && roleDescriptionOf(described)}
      />

      <TextField
        label="Only on clusters"
        placeholder="Everywhere"
        value={clusters}
        onChange={setClusters}
        suggestions={clusterNames}
        hint="Separate names with commas."
      />
      <ChoiceField
        label="For"
        choices={durationChoices()}
        value={seconds}
        onChange={setSeconds}
        hint="Counted from the approval."
      />
      <TextField
        label="Reason"
        required
        value={reason}
        onChange={setReason}
        hint="The approver sees it, and it stays with the grant."
      />
    </FormDialog>
  );
}
