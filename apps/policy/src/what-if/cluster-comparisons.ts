import { Cluster, KUBERNETES_LABEL, Namespace, notFound } from '@postern/api';
import { activeProjectOf, type ActiveProjects, type ClusterPolicy, clusterPolicyOf } from '@postern/clusters';
import { webhookClustersIn } from '@postern/clusters';
import type { Budget } from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';
import type { Overlay } from './overlay.js';

/** About a millisecond, as long as the query takes. */
const STEPS_PER_PROJECT = 40_000;

/** For a cluster that is not added yet, so that a grant for it is not passed over. */
const everyProject: ActiveProjects = (name) => ({ name, uid: '', labels: { [KUBERNETES_LABEL]: 'true' } });

export type BeforeAndAfter = readonly [before: ClusterPolicy, after: ClusterPolicy];

/** Each cluster's policy before and after a dry run, with the projects that have been loaded. */
export class ClusterComparisons {
  readonly connected: string[];
  private readonly known: Map<string, Cluster | string>;
  private readonly pairs = new Map<string, BeforeAndAfter>();
  private readonly projects = new Map<string, Namespace | undefined>();

  constructor(
    private readonly context: QueryContext,
    private readonly overlay: Overlay,
  ) {
    this.known = new Map(webhookClustersIn(context.policy).map((name) => [name, name]));
    const clusters = context.view.list(Cluster);
    for (const cluster of clusters) this.known.set(cluster.metadata.name, cluster);
    this.connected = clusters.map(({ metadata }) => metadata.name);
    for (const { name, before } of overlay.editsOf(Namespace)) this.projects.set(name, before);
  }

  require(name: string): void {
    if (!this.known.has(name)) throw notFound(Cluster, name);
  }

  of(name: string): BeforeAndAfter {
    const pair = this.pairs.get(name) ?? this.pairFor(name);
    this.pairs.set(name, pair);
    return pair;
  }

  /** The clusters that gain or lose a project because its labels change. */
  reselecting(project: string): string[] {
    if (!this.overlay.isEdited(Namespace, project) || this.overlay.isNewProject(project)) return [];
    if (!this.overlay.get(Namespace, project)) return [];
    return [...this.known.keys()].filter((name) => {
      const [before, after] = this.of(name);
      return before.hasProject(project) !== after.hasProject(project);
    });
  }

  async load(names: readonly (string | undefined)[], budget: Budget): Promise<void> {
    for (const name of names) {
      if (!name || this.projects.has(name)) continue;
      budget.spend(STEPS_PER_PROJECT);
      this.projects.set(name, await this.context.snapshot.get(Namespace, name));
    }
  }

  private pairFor(name: string): BeforeAndAfter {
    const { context, overlay } = this;
    const cluster = this.known.get(name);
    const before: ActiveProjects = (project) => activeProjectOf(this.projects.get(project));
    const after: ActiveProjects = (project) =>
      overlay.isEdited(Namespace, project)
        ? activeProjectOf(overlay.get(Namespace, project))
        : before(project);
    return [
      clusterPolicyOf(context.policy, cluster ?? name, cluster ? before : everyProject),
      clusterPolicyOf(overlay.policy, cluster ?? name, cluster ? after : everyProject),
    ];
  }
}
