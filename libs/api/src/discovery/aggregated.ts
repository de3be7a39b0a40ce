import type { Kind } from '../kind.js';
import { groupVersions, type GroupVersion } from './group-versions.js';
import { resourcesOf } from './resources.js';

export const AGGREGATED_DISCOVERY = {
  group: 'apidiscovery.k8s.io',
  version: 'v2',
  kind: 'APIGroupDiscoveryList',
};

/** All of discovery in two documents, by path. A client that gets these need not ask for each group. */
export function aggregatedDiscoveryDocuments(kinds?: readonly Kind[]): Map<string, object> {
  const served = groupVersions(kinds);
  return new Map([
    ['/api', listOf(served.filter(({ group }) => !group))],
    ['/apis', listOf(served.filter(({ group }) => group))],
  ]);
}

function listOf(served: GroupVersion[]) {
  const { group, version, kind } = AGGREGATED_DISCOVERY;
  return { kind, apiVersion: `${group}/${version}`, metadata: {}, items: served.map(describeGroup) };
}

/** Each group has one version. */
function describeGroup({ group, version, kinds }: GroupVersion) {
  const resources = resourcesOf(kinds).map(({ kind, subresources }) => ({
    resource: kind.plural,
    responseKind: responseKindOf({ kind: kind.kind }),
    scope: kind.namespaced ? 'Namespaced' : 'Cluster',
    singularResource: kind.kind.toLowerCase(),
    verbs: kind.verbs,
    shortNames: kind.shortNames,
    categories: kind.categories,
    subresources: subresources.map(({ name, response, verbs }) => ({
      subresource: name,
      responseKind: responseKindOf(response),
      verbs,
    })),
  }));
  return { metadata: { name: group || undefined }, versions: [{ version, resources, freshness: 'Current' }] };
}

/** An empty group and version stand for the resource's own. */
const responseKindOf = (response: { kind: string }) => ({ group: '', version: '', ...response });
