import { apiVersionOf, type Kind } from '../kind.js';
import { groupVersions, VERSION, type GroupVersion } from './group-versions.js';

/** The API discovery documents, by path. */
export function discoveryDocuments(): Map<string, object> {
  const served = groupVersions();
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
    resources: groupVersion.kinds.map(describeResource),
  };
}

function describeResource({
  group,
  version,
  kind,
  plural,
  namespaced,
  verbs,
  shortNames,
  categories,
  subresourceOf,
}: Kind) {
  const naming = subresourceOf
    ? { name: `${subresourceOf.parent.plural}/${subresourceOf.name}`, singularName: '', group, version }
    : { name: plural, singularName: kind.toLowerCase(), shortNames, categories };
  return { ...naming, namespaced, kind, verbs };
}
