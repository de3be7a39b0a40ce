import type { Grant } from './indexed-binding.js';
import type { ReadonlyMultiMap } from './multimap.js';

/** The grants as they apply on a cluster, or without one in Postern's own API. */
export function grantsOn(grants: readonly Grant[], cluster: string | undefined): readonly Grant[] {
  if (cluster === undefined || grants.every(({ clusters }) => !clusters)) return grants;
  return grants.flatMap((grant) => grant.on(cluster) ?? []);
}

/** One principal's grants by namespace, as they apply on a cluster. */
export class GrantsOnCluster implements ReadonlyMultiMap<Grant> {
  constructor(
    private readonly all: ReadonlyMultiMap<Grant>,
    private readonly cluster: string,
    /** Leaves out further grants. */
    private readonly keeps?: (grant: Grant) => boolean,
  ) {}

  get(namespace: string): readonly Grant[] {
    const grants = grantsOn(this.all.get(namespace), this.cluster);
    return this.keeps ? grants.filter(this.keeps) : grants;
  }

  keys(): string[] {
    return Array.from(this, ([namespace]) => namespace);
  }

  values(): (readonly Grant[])[] {
    return Array.from(this, ([, grants]) => grants);
  }

  *[Symbol.iterator](): Iterator<[string, readonly Grant[]]> {
    for (const [namespace] of this.all) {
      const grants = this.get(namespace);
      if (grants.length > 0) yield [namespace, grants];
    }
  }
}
