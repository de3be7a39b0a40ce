import { Cluster, dnsLabel, Namespace } from '@postern/api';
import { activeProjectOf, clusterPolicyOf, reachOf, webhookClustersIn } from '@postern/clusters';
import { accountProjectOf, CLUSTER, type Grant } from '@postern/rbac';
import { isInUserProjects } from '../explanations/dedicated-grants.js';
import { PointInTimePolicy } from '../explanations/point-in-time-policy.js';
import type { QueryContext } from '../queries/query-runner.js';
import { clustersOfGrant } from './holdings.js';

async function projectsOf(context: QueryContext, grants: readonly Grant[]) {
  const names = grants.flatMap((grant) => {
    const { principal } = grant.through ?? grant;
    return [grant.scope, (principal && accountProjectOf(principal)) ?? CLUSTER];
  });
  const wanted = [...new Set(names)].filter((name) => !dnsLabel(name));
  const projects = await PointInTimePolicy.current(context).objectsNamed(Namespace, wanted);
  return new Map(projects.map((project) => [project.metadata.name, activeProjectOf(project)]));
}

/** For each grant, the connected clusters and those with webhooks on which it gives anything. */
export async function clustersApplying(context: QueryContext, grants: readonly Grant[]): Promise<string[][]> {
  const { view, policy, pause } = context;
  const connected = new Map(view.list(Cluster).map((cluster) => [cluster.metadata.name, cluster]));
  const names = [...new Set([...connected.keys(), ...webhookClustersIn(policy)])].sort();
  const applying = grants.map((): string[] => []);
  if (names.length === 0) return applying;
  const projects = await projectsOf(context, grants);
  for (const name of names) {
    const cluster = clusterPolicyOf(policy, connected.get(name) ?? name, (project) => projects.get(project));
    for (const [index, grant] of grants.entries()) {
      if (clustersOfGrant(grant)?.includes(name) === false) continue;
      // These apply in each project that the cluster has, and so need no single one.
      const inItsProjects =
        isInUserProjects(grant) || (connected.has(name) && reachOf(grant.binding, name) === 'projects');
      if (inItsProjects || !cluster.whyNot(grant, grant.scope)) applying[index]?.push(name);
    }
    await pause();
  }
  return applying;
}
