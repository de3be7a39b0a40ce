import { Injectable } from '@nestjs/common';
import type { ApiObject, Cluster } from '@postern/api';
import { selects, projectSelectorOf } from '@postern/clusters';
import { awaitRoleCopies } from '@postern/contracts';
import { View } from '@postern/event-store';
import { JsonText, RpcClient } from '@postern/runtime';
import { ClusterAuthorizer } from '../../../authorization/cluster-authorizer.js';
import { PROJECT_INDEX } from '../../../storage/project-index.js';
import type { AnsweredRequest } from './cluster-reviews.js';

/** Well within the time for which a client waits. */
const TIMEOUT_MS = 10_000;

function notSelected({ metadata: { name }, spec }: Cluster, project: string): string {
  const fact = `the project "${project}" has no namespace in the cluster "${name}"`;
  if (spec.allProjects) return fact;
  const selector = projectSelectorOf(spec);
  return `${fact}, which selects only ${selector}; a cluster-admin can run "oc label namespace ${project}" in Postern`;
}

/** Tells a project's members whether it has a namespace in the cluster of their context. */
@Injectable()
export class ProjectNamespaces {
  constructor(
    private readonly authorizer: ClusterAuthorizer,
    private readonly rpc: RpcClient,
    private readonly view: View,
  ) {}

  /** Waits for a new project's namespace and roles, so that a script's next line can use them. Returns a warning. */
  async awaitNew({ call, cluster, reply }: AnsweredRequest): Promise<string | undefined> {
    const { metadata } = JsonText.parsed(reply.body) as ApiObject;
    if (!selects(cluster, metadata)) return notSelected(cluster, metadata.name);
    const { user, requestId, position } = await call.revalidate();
    const { roles } = this.authorizer.accessOf(user, cluster, metadata.name);
    const groups = roles.flatMap(({ group, isClusterWide }) => (isClusterWide ? [] : group));
    const question = { cluster: cluster.metadata.name, project: metadata.name, groups, requestId, position };
    const answer = await this.rpc.send(awaitRoleCopies, question, TIMEOUT_MS).catch(() => undefined);
    if (answer && !answer.problem && answer.ready.length >= groups.length) return undefined;
    const fact = `the project exists, but its namespace in the cluster "${cluster.metadata.name}" is not ready`;
    return `${fact}: ${answer ? (answer.problem ?? 'the cluster is slow or cannot be reached') : 'the clusters service did not answer'}`;
  }

  /** For a project that the caller has been allowed to get, as `oc project` does. */
  warningFor({ cluster }: AnsweredRequest, name: string): string | undefined {
    const project = this.view.index(PROJECT_INDEX).get(name);
    // A terminating project gives no access, but its namespace is still there to be deleted.
    return !project || selects(cluster, { name, labels: project.labels })
      ? undefined
      : notSelected(cluster, name);
  }
}
