import type { RegistryAccess } from '@postern/contracts';
import type { ResourceAttributes } from '@postern/rbac';

const group = 'image.openshift.io';
const ALL_ACTIONS = '*';

interface RegistryPolicy {
  isActiveProject(name: string): boolean;
  allows(attributes: ResourceAttributes): boolean;
}

/** The part of the requested access that the caller may have. A denied action is left out of the token. */
export function grantedAccess(wanted: readonly RegistryAccess[], policy: RegistryPolicy): RegistryAccess[] {
  return wanted
    .map(({ type, name, actions }) => ({
      type,
      name,
      actions: Object.entries(rightsFor(type, name, policy))
        .filter(([action]) => actions.includes(action) || actions.includes(ALL_ACTIONS))
        .filter(([, right]) => policy.allows(right))
        .map(([action]) => action),
    }))
    .filter(({ actions }) => actions.length > 0);
}

/** The right that each of a resource's actions needs. */
function rightsFor(type: string, path: string, policy: RegistryPolicy): Record<string, ResourceAttributes> {
  if (type === 'registry' && path === 'catalog')
    return { [ALL_ACTIONS]: { verb: 'list', group, resource: 'imagestreams' } };
  if (type !== 'repository') return {};
  const [namespace = '', name = '', ...deeper] = path.split('/');
  if (!namespace || !name || deeper.length > 0) return {};
  const layers = { group, resource: 'imagestreams', subresource: 'layers', namespace, name };
  return {
    pull: { verb: 'get', ...layers },
    // Whoever requested the project later would own the images. Pulling and deleting stay, for cleaning up.
    ...(policy.isActiveProject(namespace) && { push: { verb: 'update', ...layers } }),
    delete: { verb: 'delete', group, resource: 'images' },
  };
}
