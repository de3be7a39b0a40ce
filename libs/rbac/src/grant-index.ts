import { Grant } from './indexed-binding.js';
import { Lists, NO_VALUES, type ReadonlyLists } from './lists.js';

/** Up to so many grants, reading them all is as fast as a Map by namespace, and takes far less memory. */
const FEW_GRANTS = 8;

/** Most principals have one grant, which then needs not even an array. */
type Few = Grant | readonly Grant[];

const arrayOf = (few: Few = NO_VALUES) => (few instanceof Grant ? [few] : few);
const byScope = (grants: readonly Grant[]) => Lists.groupedBy(grants, ({ scope }) => scope);

function compact(grants: readonly Grant[]): Few | Lists<Grant> {
  if (grants.length > FEW_GRANTS) return byScope(grants);
  return grants.length === 1 && grants[0] ? grants[0] : grants;
}

/** Shows a few grants as lists by namespace. */
class FewGrants implements ReadonlyLists<Grant> {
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

const NO_GRANTS: ReadonlyLists<Grant> = new Lists();

/** Grants by a principal's name, then by namespace. It keeps nothing for a name that has none. */
export class GrantIndex {
  private readonly byName = new Map<string, Few | Lists<Grant>>();

  /** It starts with the content of `below`, which it never changes. */
  constructor(private readonly below?: GrantIndex) {}

  to(name: string): ReadonlyLists<Grant> {
    const entry = this.byName.get(name);
    if (!entry) return this.below?.to(name) ?? NO_GRANTS;
    return entry instanceof Lists ? entry : new FewGrants(entry);
  }

  add(name: string, grant: Grant): void {
    const entry = this.writable(name);
    if (entry instanceof Lists) entry.add(grant.scope, grant);
    // Unlike a push or a spread, `concat` reserves no room for more.
    else this.byName.set(name, entry ? compact(arrayOf(entry).concat(grant)) : grant);
  }

  remove(name: string, grant: Grant): void {
    const entry = this.writable(name);
    if (entry instanceof Lists) {
      entry.remove(grant.scope, grant);
      if (entry.isEmpty) this.byName.delete(name);
      return;
    }
    const grants = arrayOf(entry);
    const place = grants.indexOf(grant);
    if (place < 0) return;
    if (grants.length === 1) this.byName.delete(name);
    else this.byName.set(name, compact(grants.toSpliced(place, 1)));
  }

  /** Holds on to a name's grants in one namespace as they are now, whatever becomes of them below. */
  keep(name: string, namespace: string): void {
    const entry = this.writable(name);
    if (entry instanceof Lists) entry.keep(namespace);
  }

  /** Over another index, this is always a layer of lists, so that a change copies one namespace's at most. */
  private writable(name: string): Few | Lists<Grant> | undefined {
    const { below, byName } = this;
    if (below && !byName.has(name)) byName.set(name, new Lists(() => below.to(name)));
    return byName.get(name);
  }
}
