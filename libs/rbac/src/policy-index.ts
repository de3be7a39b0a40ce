import { GrantIndex } from './grant-index.js';
import { type Grant, IndexedBinding } from './indexed-binding.js';
import { LayeredMap } from './layered-map.js';
import type { Binding, Rule } from './model.js';
import { NamespaceIndex } from './namespace-index.js';
import { keyOf } from './role-key.js';
import type { RuleSet } from './rule-set.js';
import { type Principal, principalKey } from './subjects.js';

/** What a policy stores, and how a write changes it. */
export class PolicyIndex {
  readonly roles: LayeredMap<RuleSet>;
  readonly namespaces: LayeredMap<NamespaceIndex>;
  readonly grants: Record<Principal['type'], GrantIndex>;
  /** The grants to names that have capitals, by the name in lower case. */
  readonly capitalized: GrantIndex;
  readonly disabledUsers: LayeredMap<true>;
  /** The indexes based on this one that its changes must not reach. */
  readonly snapshots = new Set<PolicyIndex>();

  /** It starts with the content of `base`, which it never changes. */
  constructor(private readonly base?: PolicyIndex) {
    this.roles = new LayeredMap(base && (() => base.roles));
    this.namespaces = new LayeredMap(base && (() => base.namespaces));
    this.grants = {
      user: new GrantIndex(base?.grants.user),
      group: new GrantIndex(base?.grants.group),
      holders: new GrantIndex(base?.grants.holders),
    };
    this.capitalized = new GrantIndex(base?.capitalized);
    this.disabledUsers = new LayeredMap(base && (() => base.disabledUsers));
  }

  setDisabled(user: string, isDisabled: boolean): void {
    for (const snapshot of this.snapshots) snapshot.disabledUsers.pin(user);
    if (isDisabled) this.disabledUsers.set(user, true);
    else this.disabledUsers.delete(user);
  }

  setRole(namespace: string, name: string, role: RuleSet | undefined): void {
    const key = keyOf(namespace, name);
    const growth = entriesOf(role?.rules) - entriesOf(this.roles.get(key)?.rules);
    for (const snapshot of this.snapshots) snapshot.pinRole(namespace, key);
    if (role) this.roles.set(key, role);
    else this.roles.delete(key);

    const index = this.ownNamespace(namespace);
    index.entries += growth;
    if (index.isEmpty) this.namespaces.delete(namespace);
  }

  setBinding(namespace: string, name: string, given: Binding | undefined): void {
    const index = this.ownNamespace(namespace);
    const previous = index.get(name);
    const next = given && new IndexedBinding(given, index.name);
    for (const snapshot of this.snapshots) {
      if (previous) snapshot.pinBinding(previous);
      if (next) snapshot.pinBinding(next);
    }
    index.set(name, next);
    if (index.isEmpty) this.namespaces.delete(namespace);
    // Adding comes first, because a Map grows when the same keys are deleted and set again.
    if (next) this.forEachIndexEntry(next, (grants, name, grant) => grants.add(name, grant));
    if (previous) this.forEachIndexEntry(previous, (grants, name, grant) => grants.remove(name, grant));
  }

  /** Pins what a write of a role is about to change in the base. */
  private pinRole(namespace: string, key: string): void {
    this.roles.pin(key);
    // Its own index has its own count of entries.
    this.ownNamespace(namespace);
  }

  /** Pins what a write of a binding is about to change in the base. */
  private pinBinding(binding: IndexedBinding): void {
    this.ownNamespace(binding.namespace).pin(binding.name);
    this.forEachIndexEntry(binding, (grants, name) => grants.pin(name, binding.namespace));
  }

  /** This policy's own index of a namespace, which is created if there is none yet. */
  private ownNamespace(name: string): NamespaceIndex {
    const own = this.namespaces.getOwn(name);
    if (own) return own;
    const { base } = this;
    const index = new NamespaceIndex(name, base && (() => base.namespaces.get(name)));
    this.namespaces.set(name, index);
    return index;
  }

  /** Visits each index entry that the binding's grants belong in. A principal named twice gets one grant. */
  private forEachIndexEntry(
    { grants }: IndexedBinding,
    visit: (index: GrantIndex, name: string, grant: Grant) => void,
  ): void {
    const seen = grants.length > 1 ? new Set<string>() : undefined;
    for (const grant of grants) {
      const { principal } = grant;
      if (!principal) continue;
      const { type, name } = principal;
      const key = principalKey(principal);
      if (seen?.has(key)) continue;
      seen?.add(key);
      visit(this.grants[type], name, grant);
      const lower = name.toLowerCase();
      if (lower !== name) visit(this.capitalized, lower, grant);
    }
  }
}

const entriesOf = (rules: readonly Rule[] = []) =>
  rules.reduce(
    (sum, { verbs, apiGroups = [], resources = [], resourceNames = [] }) =>
      sum + verbs.length + apiGroups.length + resources.length + resourceNames.length,
    0,
  );
