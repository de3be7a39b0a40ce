import { Label } from '@patternfly/react-core';
import type { Cluster } from '@postern/api';
import { clusterUrl } from '@postern/clusters/kubeconfig';
import { useQuery } from '@tanstack/react-query';
import { create } from '../api/request.js';
import { clusters, ownClustersReviews } from '../api/resources.js';
import { useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { Screen } from '../shell/screen.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Empty, Loaded } from '../widgets/states.js';
import { Time } from '../widgets/time.js';
import { healthOf } from './health.js';
import { KubeconfigDialog } from './kubeconfig-dialog.js';

const REFETCH_MS = 10_000;

interface Row {
  name: string;
  isUsable: boolean;
  /** Set if the user may read Clusters. */
  cluster: Cluster | undefined;
}

const FOR_EVERYONE: Column<Row>[] = [
  { title: 'Name', cell: ({ name }) => name },
  { title: 'Address', cell: ({ name }) => <code>{clusterUrl(location.origin, name)}</code> },
];

const FOR_READERS: Column<Row>[] = [
  ...FOR_EVERYONE,
  { title: 'Your access', cell: ({ isUsable }) => (isUsable ? 'Yes' : 'None') },
  { title: 'Last known health', cell: ({ cluster }) => cluster && <Health {...cluster} /> },
  { title: 'Version', cell: ({ cluster }) => cluster?.status?.version },
  { title: 'Namespaces', cell: ({ cluster }) => cluster?.status?.namespaces },
  { title: 'Credential expires', cell: ({ cluster }) => <Time at={cluster?.status?.credentialExpiresAt} /> },
];

function Health(cluster: Cluster) {
  const { text, look, problems } = healthOf(cluster);
  return (
    <>
      <Label isCompact status={look}>
        {text}
      </Label>
      {problems.map((problem) => (
        <div key={problem}>{problem}</div>
      ))}
    </>
  );
}

function rowsOf(usable: readonly string[], readable: readonly Cluster[] = []): Row[] {
  const byName = new Map(readable.map((cluster) => [cluster.metadata.name, cluster]));
  const names = [...new Set([...usable, ...byName.keys()])].sort();
  return names.map((name) => ({ name, isUsable: usable.includes(name), cluster: byName.get(name) }));
}

export function ClustersScreen() {
  const { data: readable } = useLiveIfAllowed(clusters);
  const review = useQuery({
    queryKey: ['own clusters', readable?.length],
    queryFn: async () => {
      const { status } = await create(ownClustersReviews, {});
      return { ...status, clusters: status?.clusters.map(({ name }) => name) ?? [] };
    },
    placeholderData: (previous) => previous,
    refetchInterval: REFETCH_MS,
  });
  const { data: own } = review;
  const empty = readable ? (
    <Empty title="No clusters yet" icon={Icons.cluster}>
      A cluster-admin connects one with <code>postern cluster add</code>.
    </Empty>
  ) : (
    <Empty title="You have no role on a cluster" icon={Icons.cluster}>
      A cluster appears here when you have a role in a project that has a namespace there.
    </Empty>
  );
  return (
    <Screen
      title="Clusters"
      subtitle="Kubernetes clusters that you reach through Postern, with your login and your roles."
      actions={
        !!own?.clusters.length && (
          <DialogButton
            dialog={
              <KubeconfigDialog clusters={own.clusters} certificateAuthority={own.certificateAuthority} />
            }
          >
            Download kubeconfig
          </DialogButton>
        )
      }
    >
      <Loaded from={review} what="clusters">
        {({ clusters: usable }) => (
          <DataTable
            label="clusters"
            rows={rowsOf(usable, readable)}
            columns={readable ? FOR_READERS : FOR_EVERYONE}
            keyOf={({ name }) => name}
            filterTexts={({ name }) => [name]}
            empty={empty}
          />
        )}
      </Loaded>
    </Screen>
  );
}
