import { Cluster, dnsLabel, Namespace, notFound } from '@postern/api';
import {
  activeProjectOf,
  type ClusterPolicy,
  clusterPolicyOf,
  type ProjectIdentity,
} from '@postern/clusters';
import { DECIDED_BY_POSTERN, isDecidedByPostern, webhookClustersIn } from '@postern/clusters';
import { accountProjectOf, type Attributes, namespaceOf, type Policy, type Principal } from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';
import type { PointInTimePolicy } from './point-in-time-policy.js';

/** The cluster that a question is about, if any, with the projects on which its answer depends. */
export class TargetCluster {
  private readonly projects = new Map<string, ProjectIdentity | undefined>();

  private constructor(
    private readonly pointInTime: PointInTimePolicy,
    /** A name alone is a cluster that uses the webhooks. */
    private readonly cluster?: Cluster | string,
    /** Set if the question names a cluster, but Postern's own policy answers it. */
    readonly notes: string[] = [],
  ) {}

  static async find(
    { policy }: QueryContext,
    pointInTime: PointInTimePolicy,
    name: string | undefined,
    attributes: Attributes,
  ): Promise<TargetCluster> {
    if (name === undefined) return new TargetCluster(pointInTime);
    const [connected] = await pointInTime.objectsNamed(Cluster, [name]);
    if (!connected && !webhookClustersIn(policy).includes(name)) throw notFound(Cluster, name);
    if (connected && isDecidedByPostern(attributes))
      return new TargetCluster(pointInTime, undefined, [DECIDED_BY_POSTERN]);
    const target = new TargetCluster(pointInTime, connected ?? name);
    await target.load([namespaceOf(attributes)]);
    return target;
  }

  get isConnected(): boolean {
    return typeof this.cluster === 'object';
  }

  /** With the webhooks, whether a service account has any rights depends on its own project. */
  async loadProjectsOf(principals: readonly Principal[]): Promise<void> {
    if (typeof this.cluster === 'string')
      await this.load(principals.flatMap((principal) => accountProjectOf(principal) ?? []));
  }

  applying(policy: Policy): ClusterPolicy | undefined {
    const { cluster, projects } = this;
    return cluster === undefined ? undefined : clusterPolicyOf(policy, cluster, (name) => projects.get(name));
  }

  async load(names: readonly string[]): Promise<void> {
    // A subject's name may be any text, which a query could not carry.
    const wanted = [...new Set(names)].filter((name) => !dnsLabel(name) && !this.projects.has(name));
    for (const project of await this.pointInTime.objectsNamed(Namespace, wanted))
      this.projects.set(project.metadata.name, activeProjectOf(project));
  }
}
