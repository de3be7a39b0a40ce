import { apiVersionOf, type Kind, parentOrSelf } from '../kind.js';
import { KINDS } from '../kinds/registry.js';

export interface GroupVersion {
  group: string;
  version: string;
  /** Such as `/api/v1` or `/apis/user.openshift.io/v1`. */
  path: string;
  /** Includes the kinds that are posted to subresources. */
  kinds: Kind[];
}

export function rootPathOf(kind: Kind): string {
  const parent = parentOrSelf(kind);
  return `/${parent.group ? 'apis' : 'api'}/${apiVersionOf(parent)}`;
}

export function groupVersions(kinds = KINDS): GroupVersion[] {
  const byPath = new Map<string, GroupVersion>();
  for (const kind of kinds) {
    const { group, version } = parentOrSelf(kind);
    const path = rootPathOf(kind);
    byPath.set(path, { group, version, path, kinds: [...(byPath.get(path)?.kinds ?? []), kind] });
  }
  return [...byPath.values()];
}
