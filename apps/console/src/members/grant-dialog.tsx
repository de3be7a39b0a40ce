import type { ClusterRole, Role } from '@postern/api';
import { CLUSTERS, EXPIRES_AT, roleDescriptionOf } from '../api/annotations.js';
import { useState } from 'react';
import { create } from '../api/request.js';
import * as resources from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { namesOf, useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { FormDialog } from '../widgets/dialogs.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { useClusterNames } from './cluster-names.js';
import { useExpiryField } from './expiry-field.js';
import { parseClusters } from './members.js';
import { KIND_LABELS, parseSubject, type SubjectKind } from './subjects.js';

const USUAL_ROLES = ['view', 'edit', 'admin'];
const KINDS = Object.entries(KIND_LABELS) as [SubjectKind, string][];
const HINTS: Record<SubjectKind, string> = {
  User: 'The name is case-sensitive. They need not have logged in yet.',
  Group: 'The name is case-sensitive.',
  ServiceAccount: 'For an account of another project, write project/name.',
};

function roleChoices(local: readonly Role[], clusterWide: readonly ClusterRole[]) {
  const others = namesOf(clusterWide).filter((name) => !USUAL_ROLES.includes(name));
  const isSystem = (name: string) => Number(name.startsWith('system:'));
  const ofCluster = (name: string) => [`ClusterRole/${name}`, name] as const;
  return [
    ...USUAL_ROLES.map(ofCluster),
    ...namesOf(local).map((name) => [`Role/${name}`, `${name} (this project's)`] as const),
    ...others.sort((a, b) => isSystem(a) - isSystem(b)).map(ofCluster),
  ];
}

export function GrantDialog({ project }: { project: string }) {
  const [kind, setKind] = useState<SubjectKind>('User');
  const [name, setName] = useState('');
  const [role, setRole] = useState('ClusterRole/view');
  const [clusters, setClusters] = useState('');
  const clusterNames = useClusterNames();
  const expiry = useExpiryField('never');
  const local = useLiveIfAllowed(resources.roles, project).data ?? [];
  const clusterWide = useLive(resources.clusterRoles).data ?? [];
  const known = {
    User: useLiveIfAllowed(resources.users).data,
    Group: useLiveIfAllowed(resources.groups).data,
    ServiceAccount: useLiveIfAllowed(resources.serviceAccounts, project).data,
  };
  const [roleKind, roleName = ''] = role.split('/');
  const chosen = (roleKind === 'Role' ? local : clusterWide).find(
    ({ metadata }) => metadata.name === roleName,
  );

  function submit() {
    const expiresAt = expiry.expiresAt();
    // Text without a name, such as a comma, must not become a grant for everywhere. The server refuses it.
    const annotations = {
      [EXPIRES_AT]: expiresAt,
      [CLUSTERS]: clusters.trim() ? parseClusters(clusters).join(',') : undefined,
    };
    const binding = {
      metadata: { generateName: `${roleName}-`, annotations },
      roleRef: { apiGroup: resources.RBAC_GROUP, kind: roleKind, name: roleName },
      subjects: [parseSubject(kind, name, project)],
    };
    return create(resources.roleBindings, binding, { namespace: project });
  }

  return (
    <FormDialog
      title={`Grant access to ${project}`}
      action="Grant"
      ready={!!name.trim() && expiry.ready}
      submit={submit}
    >
      <ChoiceField label="Grant to" choices={KINDS} value={kind} onChange={setKind} />
      <TextField
        label="Name"
        required
        value={name}
        onChange={setName}
        suggestions={namesOf(known[kind])}
        hint={HINTS[kind]}
      />
      <ChoiceField
        label="Role"
        choices={roleChoices(local, clusterWide)}
        value={role}
        onChange={setRole}
        hint={chosen && roleDescriptionOf(chosen)}
      />
      <TextField
        label="Only on clusters"
        placeholder="Everywhere"
        value={clusters}
        onChange={setClusters}
        suggestions={clusterNames}
        hint="Separate names with commas. In Postern itself, such a grant only shows the project."
      />
      {expiry.field}
    </FormDialog>
  );
}
