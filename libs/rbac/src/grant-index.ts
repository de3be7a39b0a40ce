import { Grant } from './indexed-binding.js';
import { MultiMap, NO_VALUES, type ReadonlyMultiMap } from './multimap.js';

/** Up to this many grants, reading them all is as fast as a Map by namespace, and takes far less memory. */
const FEW_GRANTS = 8;

/** Most principals have one grant, which is stored without an array. */
type Few = Grant | readonly Grant[];

const arrayOf = (few: Few = NO_VALUES) => (few instanceof Grant ? [few] : few);
const byScope = (grants: readonly Grant[]) => MultiMap.groupedBy(grants, ({ scope }) => scope);

function compact(grants: readonly Grant[]): Few | MultiMap<Grant> {
  if (grants.length > FEW_GRANTS) return byScope(grants);
  return grants.length === 1 && grants[0] ? grants[0] : grants;
}

/** Shows a few grants as lists by namespace. */
class FewGrants implements ReadonlyMultiMap<Grant> {
  constructor(private readonly few: Few) {}

  get(namespace: string): readonly Grant[] {
    const { few } = this;
    if (few instanceof Grant) return few.scope === namespace ? [few] : NO_VALUES;
    return few.filter(({ scope }) => scope === namespace);
  }

  keys(): string[] {
    return byScope(arrayOf(this.few)).keys();
  }

  values(): (readonly Grant[])[] {
    return byScope(arrayOf(this.few)).values();
  }

  [Symbol.iterator](): Iterator<[string, readonly Grant[]]> {
    return byScope(arrayOf(this.few))[Symbol.iterator]();
  }
}

const NO_GRANTS: ReadonlyMultiMap<Grant> = new MultiMap();

/** Grants by a principal's name, then by namespace. It keeps nothing for a name that has none. */
export class GrantIndex {
  private readonly byName = new Map<string, Few | MultiMap<Grant>>();

  /** It starts with the content of `base`, which it never changes. */
  constructor(private readonly base?: GrantIndex) {}

  to(name: string): ReadonlyMultiMap<Grant> {
    const entry = this.byName.get(name);
    if (!entry) return this.base?.to(name) ?? NO_GRANTS;
    return entry instanceof MultiMap ? entry : new FewGrants(entry);
  }

  add(name: string, grant: Grant): void {
    const entry = this.writable(name);
    if (entry instanceof MultiMap) entry.add(grant.scope, grant);
    // Unlike a push or a spread, `concat` reserves no room for more.
    else this.byName.set(name, entry ? compact(arrayOf(entry).concat(grant)) : grant);
  }

  remove(name: string, grant: Grant): void {
    const entry = this.writable(name);
    if (entry instanceof MultiMap) {
      entry.remove(grant.scope, grant);
      if (entry.isEmpty) this.byName.delete(name);
      return;
    }
    const grants = arrayOf(entry);
    const index = grants.indexOf(grant);
    if (index < 0) return;
    if (grants.length === 1) this.byName.delete(name);
    else this.byName.set(name, compact(grants.toSpliced(index, 1)));
  }

  /** Pins a name's current grants in one namespace, so that later changes to the base do not affect them. */
  pin(name: string, namespace: string): void {
    const entry = this.writable(name);
    if (entry instanceof MultiMap) entry.pin(namespace);
  }

  /** With a base, the entry is always a layered multimap, so a change copies one namespace's list at most. */
  private writable(name: string): Few | MultiMap<Grant> | undefined {
    const { base, byName } = this;
    if (base && !byName.has(name)) byName.set(name, new MultiMap(() => base.to(name)));
    return byName.get(name);
  }
}
