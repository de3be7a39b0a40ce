import { useState } from 'react';
import { create, request } from '../api/request.js';
import { clusterRoleBindings, pathOf, RBAC_GROUP, secrets, users } from '../api/resources.js';
import { namesOf, useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { FormDialog } from '../widgets/dialogs.js';
import { useNamesField } from '../widgets/names-field.js';
import { FlagField } from '../widgets/flag-field.js';
import { Notice } from '../widgets/notice.js';
import { KUBEADMIN_SECRET, useProgress } from './use-progress.js';

export function MakeAdministratorDialog() {
  const known = namesOf(useLiveIfAllowed(users).data);
  const { field, names, ready } = useNamesField({ label: 'User name', known });
  const submit = () =>
    create(clusterRoleBindings, {
      metadata: { generateName: 'cluster-admin-' },
      roleRef: { apiGroup: RBAC_GROUP, kind: 'ClusterRole', name: 'cluster-admin' },
      subjects: names.map((name) => ({ apiGroup: RBAC_GROUP, kind: 'User', name })),
    });
  const absent = names.filter((name) => !known.includes(name));
  return (
    <FormDialog title="Choose an administrator" action="Grant cluster-admin" ready={ready} submit={submit}>
      <p>They can do everything, in Postern and on every connected cluster. The grant does not expire.</p>
      {field}
      {absent.length > 0 && (
        <Notice title={`Nobody has logged in as ${absent.join(' or ')} yet`}>
          That is normal for a new user. Check the spelling and the case, because the role goes to whoever
          logs in with that name.
        </Notice>
      )}
    </FormDialog>
  );
}

export function RemoveKubeadminDialog() {
  const [isSure, setSure] = useState(false);
  // The dialog stays open while others change bindings and providers.
  const { data, error } = useProgress();
  const isSafe = !error && data?.mayRemoveKubeadmin === true;
  return (
    <FormDialog
      title="Remove kubeadmin?"
      action="Remove"
      danger
      ready={isSure && isSafe}
      submit={() => request('DELETE', pathOf(secrets, KUBEADMIN_SECRET))}
    >
      <p>
        Its password and its tokens stop working, and it cannot be brought back. If no administrator can log
        in one day, use <code>admin.kubeconfig</code> in the server's data directory.
      </p>
      {data?.hasKubeadmin && !isSafe && (
        <Notice title="The console cannot confirm that you are a permanent administrator who can log in again" />
      )}
      <FlagField label="I can log in again as myself" value={isSure} onChange={setSure} />
    </FormDialog>
  );
}
