import type { RegistryAccess } from '@postern/contracts';
import type { ResourceAttributes } from '@postern/rbac';

const group = 'image.openshift.io';
const ALL_ACTIONS = '*';

interface Judge {
  isActiveProject(name: string): boolean;
  allows(attributes: ResourceAttributes): boolean;
}

/** The part of what was asked for that the caller may have. A refusal is a token without the action. */
export function grant(wanted: readonly RegistryAccess[], judge: Judge): RegistryAccess[] {
  return wanted
    .map(({ type, name, actions }) => ({
      type,
      name,
      actions: Object.entries(rightsFor(type, name, judge))
        .filter(([action]) => actions.includes(action) || actions.includes(ALL_ACTIONS))
        .filter(([, right]) => judge.allows(right))
        .map(([action]) => action),
    }))
    .filter(({ actions }) => actions.length > 0);
}

/** The right that each of a resource's actions needs. */
function rightsFor(type: string, path: string, judge: Judge): Record<string, ResourceAttributes> {
  if (type === 'registry' && path === 'catalog')
    return { [ALL_ACTIONS]: { verb: 'list', group, resource: 'imagestreams' } };
  if (type !== 'repository') return {};
  const [namespace = '', name = '', ...deeper] = path.split('/');
  if (!namespace || !name || deeper.length > 0) return {};
  const layers = { group, resource: 'imagestreams', subresource: 'layers', namespace, name };
  return {
    pull: { verb: 'get', ...layers },
    // Whoever requested the project later would own the images. Pulling and deleting stay, for cleaning up.
    ...(judge.isActiveProject(namespace) && { push: { verb: 'update', ...layers } }),
    delete: { verb: 'delete', group, resource: 'images' },
  };
}
