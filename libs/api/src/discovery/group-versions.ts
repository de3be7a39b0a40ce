import { apiVersionOf, type Kind } from '../kind.js';
import { KINDS } from '../kinds/registry.js';

/** The Kubernetes release whose clients Postern is tested with. They warn if it is far from their own. */
export const VERSION = { major: '1', minor: '32', gitVersion: 'v1.32.0+postern' };

export interface GroupVersion {
  group: string;
  version: string;
  /** Such as `/api/v1` or `/apis/user.openshift.io/v1`. */
  path: string;
  /** With the kinds that are posted to their subresources. */
  kinds: Kind[];
}

/** The kind under whose URL this one is served. */
export const hostOf = (kind: Kind): Kind => kind.subresourceOf?.parent ?? kind;

export function rootPathOf(kind: Kind): string {
  const host = hostOf(kind);
  return `/${host.group ? 'apis' : 'api'}/${apiVersionOf(host)}`;
}

export function groupVersions(): GroupVersion[] {
  const byPath = new Map<string, GroupVersion>();
  for (const kind of KINDS) {
    const { group, version } = hostOf(kind);
    const path = rootPathOf(kind);
    byPath.set(path, { group, version, path, kinds: [...(byPath.get(path)?.kinds ?? []), kind] });
  }
  return [...byPath.values()];
}
