import { useState } from 'react';
import { CLUSTERS, EXPIRES_AT, REASON } from '../api/annotations.js';
import { useCan } from '../api/queries.js';
import { create } from '../api/request.js';
import * as resources from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { namesOf, useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { FormDialog } from '../widgets/dialogs.js';
import { ChoiceField, TextField } from '../widgets/fields.js';
import { useNamesField } from '../widgets/names-field.js';
import { useDebounced } from '../widgets/use-debounced.js';
import { useClusterNames } from './cluster-names.js';
import { useExpiryField } from './expiry-field.js';
import { latestExpiryOf } from './grantable-roles.js';
import { bindingsIn, parseClusters } from './members.js';
import { useRoleField } from './role-field.js';
import { KIND_LABELS, parseSubject, type SubjectKind } from './subjects.js';

const KINDS = Object.entries(KIND_LABELS) as [SubjectKind, string][];
const HINTS: Record<SubjectKind, string> = {
  User: 'Names are case-sensitive. They need not have logged in yet.',
  Group: 'Names are case-sensitive.',
  ServiceAccount: 'For an account of another project, write project/name.',
};
const CLUSTER_NAME = /^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/;

function useSubjectsField(project: string | undefined) {
  const [kind, setKind] = useState<SubjectKind>('User');
  const known = {
    User: useLiveIfAllowed(resources.users).data,
    Group: useLiveIfAllowed(resources.groups).data,
    ServiceAccount: useLive(resources.serviceAccounts, {
      namespace: project,
      enabled: useCan('list', resources.serviceAccounts, { namespace: project }) === true && !!project,
    }).data,
  };
  const subjectsOf = (names: readonly string[]) =>
    names.map((name) => parseSubject(kind, name, project ?? ''));
  const { field, names, ready } = useNamesField({
    label: 'Name',
    known: namesOf(known[kind]),
    hint: kind === 'ServiceAccount' && !project ? 'Write project/name.' : HINTS[kind],
    problemWith: (typed) =>
      subjectsOf(typed).some(({ namespace }) => namespace === '') ? 'Write project/name.' : undefined,
  });
  const fields = (
    <>
      <ChoiceField label="Grant to" choices={KINDS} value={kind} onChange={setKind} />
      {field}
    </>
  );
  return { fields, subjects: subjectsOf(names), ready };
}

/** Grants a role in a project, or cluster-wide without one. */
export function GrantDialog({ project }: { project?: string }) {
  const [clustersText, setClustersText] = useState('');
  const [reason, setReason] = useState('');
  const clusterNames = useClusterNames();
  const clusters = clustersText.trim() ? parseClusters(clustersText) : undefined;
  // Text without a name, such as a comma, must not become a grant for everywhere.
  const areClusters = !clusters || (clusters.length > 0 && clusters.every((name) => CLUSTER_NAME.test(name)));
  const asked = useDebounced(areClusters ? clustersText.trim() : '');
  const who = useSubjectsField(project);
  const { field: roleField, role } = useRoleField(project, asked ? parseClusters(asked) : undefined);
  const expiry = useExpiryField('never', latestExpiryOf(role));

  async function submit() {
    if (!role) return;
    const annotations = {
      [EXPIRES_AT]: expiry.expiresAt(),
      [CLUSTERS]: clusters?.join(','),
      [REASON]: reason.trim() || undefined,
    };
    const binding = {
      metadata: { generateName: `${role.name}-`, annotations },
      roleRef: { apiGroup: resources.RBAC_GROUP, kind: role.kind, name: role.name },
      subjects: who.subjects,
    };
    await create(bindingsIn(project), binding, { namespace: project });
  }

  return (
    <FormDialog
      title={project ? `Grant access to ${project}` : 'Grant a role cluster-wide'}
      action="Grant"
      ready={who.ready && !!role && areClusters && expiry.ready}
      submit={submit}
    >
      {!project && <p>The role applies in every project, also in those that are created later.</p>}
      {who.fields}
      {roleField}
      {expiry.field}
      <TextField
        label="Reason"
        value={reason}
        onChange={setReason}
        hint="Those who review access see this, and so does whoever gets the role."
      />
      <TextField
        label="Only on clusters"
        placeholder="Everywhere"
        value={clustersText}
        onChange={setClustersText}
        suggestions={clusterNames}
        hint={
          project
            ? 'Separate names with commas. In Postern itself, such a grant only shows the project.'
            : 'Separate names with commas. Such a grant applies in all of each cluster, kube-system included.'
        }
        problem={areClusters ? undefined : 'Use names of clusters in lower case, with commas between them.'}
      />
    </FormDialog>
  );
}
