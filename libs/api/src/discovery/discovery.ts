import { apiVersionOf, type Kind } from '../kind.js';
import { groupVersions, type GroupVersion } from './group-versions.js';
import { resourcesOf } from './resources.js';
import { VERSION } from './version.js';

/** The API discovery documents, by path. */
export function discoveryDocuments(kinds?: readonly Kind[]): Map<string, object> {
  const served = groupVersions(kinds);
  const groups = served.filter(({ group }) => group).map(describeGroup);
  return new Map<string, object>([
    ['/version', VERSION],
    ['/api', { kind: 'APIVersions', versions: ['v1'], serverAddressByClientCIDRs: [] }],
    ['/apis', { kind: 'APIGroupList', apiVersion: 'v1', groups }],
    ...groups.map(
      (group) => [`/apis/${group.name}`, { kind: 'APIGroup', apiVersion: 'v1', ...group }] as const,
    ),
    ...served.map((groupVersion) => [groupVersion.path, listResources(groupVersion)] as const),
  ]);
}

/** Each group has one version. */
function describeGroup({ group, version }: GroupVersion) {
  const preferredVersion = { groupVersion: apiVersionOf({ group, version }), version };
  return { name: group, versions: [preferredVersion], preferredVersion };
}

function listResources(groupVersion: GroupVersion) {
  return {
    kind: 'APIResourceList',
    apiVersion: 'v1',
    groupVersion: apiVersionOf(groupVersion),
    resources: resourcesOf(groupVersion.kinds).flatMap(describeResource),
  };
}

function describeResource({ kind: resource, subresources }: ReturnType<typeof resourcesOf>[number]) {
  const { kind, plural, namespaced, verbs, shortNames, categories } = resource;
  return [
    { name: plural, singularName: kind.toLowerCase(), namespaced, kind, verbs, shortNames, categories },
    ...subresources.map(({ name, response, verbs }) => ({
      name: `${plural}/${name}`,
      singularName: '',
      namespaced,
      ...response,
      verbs,
    })),
  ];
}
