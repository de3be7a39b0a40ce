import type { IndexedBinding } from './indexed-binding.js';
import { LayeredMap } from './layered-map.js';
import { MultiMap, type ReadonlyMultiMap } from './multimap.js';

/** Up to this many bindings are grouped again at each read, so that an ordinary project stores no groups. */
const FEW_BINDINGS = 32;

/** The bindings of one project, or the cluster-wide ones. */
export class NamespaceIndex {
  /** The subjects of its bindings, and the values in the rules of its roles. */
  entries: number;
  private readonly byName: LayeredMap<IndexedBinding>;
  /** Created at the first read of many bindings, and kept up to date from then on. */
  private groups: MultiMap<IndexedBinding> | undefined;

  /** It starts with the content of `base`, which it never changes. */
  constructor(
    readonly name: string,
    base?: () => NamespaceIndex | undefined,
  ) {
    this.entries = base?.()?.entries ?? 0;
    this.byName = new LayeredMap(base && (() => base()?.byName));
  }

  get isEmpty(): boolean {
    return this.entries === 0 && this.byName.isEmpty;
  }

  get(name: string): IndexedBinding | undefined {
    return this.byName.get(name);
  }

  byRole(): ReadonlyMultiMap<IndexedBinding> {
    return this.groups ?? this.group(this.byName.values());
  }

  ofRole(key: string): readonly IndexedBinding[] {
    if (this.groups) return this.groups.get(key);
    const bindings = this.byName.values();
    if (bindings.length > FEW_BINDINGS) return this.group(bindings).get(key);
    return bindings.filter(({ roleKey }) => roleKey === key);
  }

  /** Adds, replaces or removes the binding of a name. */
  set(name: string, binding: IndexedBinding | undefined): void {
    const previous = this.get(name);
    if (previous) this.groups?.remove(previous.roleKey, previous);
    if (binding) this.groups?.add(binding.roleKey, binding);
    this.entries += (binding?.grants.length ?? 0) - (previous?.grants.length ?? 0);
    // The binding's own copy of the name is the shared one.
    if (binding) this.byName.set(binding.name, binding);
    else this.byName.delete(name);
  }

  /** Pins the current binding of a name, so that later changes to the base do not affect it. */
  pin(name: string): void {
    this.byName.pin(name);
  }

  private group(bindings: readonly IndexedBinding[]): MultiMap<IndexedBinding> {
    const groups = MultiMap.groupedBy(bindings, ({ roleKey }) => roleKey);
    if (bindings.length > FEW_BINDINGS) this.groups = groups;
    return groups;
  }
}
