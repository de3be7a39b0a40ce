import { createHash } from 'node:crypto';
import { administering, editing, viewing } from '@postern/default-rules';
import { Budget, cover, type RoleRef, type Rule } from '@postern/rbac';
import { PREFIX } from './names.js';

/** A role as a cluster gets it. A copy never changes: other rules make another copy. */
export interface RoleCopy {
  /** Of the role's kind, name and rules. */
  digest: string;
  /** A Role is copied into its project's namespace, and a ClusterRole once for the whole cluster. */
  kind: string;
  name: string;
  rules: readonly Rule[];
  /** The cluster's own role that is bound beside the copy, because operators extend it by aggregation. */
  builtInRole: string | undefined;
}

const DEFAULT_RULES = new Map<string, readonly Rule[]>([
  ['view', viewing],
  ['edit', [...viewing, ...editing]],
  ['admin', [...viewing, ...editing, ...administering]],
]);

/** These are copied for every project, so that a first grant needs no controller. */
export const ALWAYS_COPIED: readonly string[] = [...DEFAULT_RULES.keys()];

/** A project's admins write its Roles, and each copy costs the `clusters` service memory and the cluster storage. */
export const MAX_ROLE_BYTES = 128 * 1024;

/** 160 bits, because a project's admin chooses the rules and so can search for a collision. */
const DIGEST_LENGTH = 40;
const MAX_NAME_LENGTH = 100;
const READING = ['get', 'list', 'watch'];

/** Whoever writes Endpoints can reach into other namespaces (CVE-2021-25740), so Kubernetes' own `edit` cannot. */
function withoutWritingEndpoints(rule: Rule): Rule[] {
  const { verbs, resources = [] } = rule;
  if (!resources.includes('endpoints')) return [rule];
  const reading = READING.filter((verb) => verbs.includes(verb) || verbs.includes('*'));
  if (verbs.every((verb) => reading.includes(verb))) return [rule];
  return [
    { ...rule, resources: resources.filter((resource) => resource !== 'endpoints') },
    { ...rule, resources: ['endpoints'], verbs: reading },
  ].filter((part) => part.verbs.length > 0 && part.resources.length > 0);
}

const listsOf = ({ verbs, apiGroups, resources, resourceNames, nonResourceURLs }: Rule) =>
  [verbs, apiGroups, resources, resourceNames, nonResourceURLs].map((list) => list ?? []);

/** It reads no more than the limit. Each text counts with the quotes that it has in JSON. */
function isTooLarge(rules: readonly Rule[]): boolean {
  let bytes = 0;
  for (const rule of rules)
    for (const list of listsOf(rule))
      for (const text of list) if ((bytes += text.length + 2) > MAX_ROLE_BYTES) return true;
  return false;
}

function digestOf({ kind, name }: RoleRef, rules: readonly Rule[]): string {
  const lists = rules.map(listsOf);
  return createHash('sha256')
    .update(JSON.stringify([kind, name, lists]))
    .digest('hex')
    .slice(0, DIGEST_LENGTH);
}

function builtInRoleOf({ kind, name }: RoleRef, rules: readonly Rule[]): string | undefined {
  const defaults = kind === 'ClusterRole' ? DEFAULT_RULES.get(name) : undefined;
  return defaults && cover(rules, defaults, new Budget(Infinity)).lacking.length === 0 ? name : undefined;
}

interface WithRules {
  rules?: readonly Rule[] | undefined;
}

const copies = new WeakMap<WithRules, RoleCopy>();

/** The result is kept for as long as `role`, which must be the role of this reference and must not change. */
export function copyOf(roleRef: RoleRef, role: WithRules): RoleCopy {
  let copy = copies.get(role);
  if (!copy) {
    const { rules: all = [] } = role;
    // No cluster gets such a Role, and the digests of a project full of them would hold the gateway's thread.
    const rules = roleRef.kind === 'Role' && isTooLarge(all) ? [] : all;
    const digest = digestOf(roleRef, rules);
    const readable = roleRef.name.replace(/[^\w.:-]/g, '-').slice(0, MAX_NAME_LENGTH);
    copy = {
      digest,
      kind: roleRef.kind,
      name: `${PREFIX}${readable}:${digest}`,
      rules: rules.flatMap(withoutWritingEndpoints),
      builtInRole: builtInRoleOf(roleRef, rules),
    };
    copies.set(role, copy);
  }
  return copy;
}
