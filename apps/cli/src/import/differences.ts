/** Reports where access here will not be what it is in the source, although everything is imported. */
import {
  ANNOTATIONS,
  type ApiObject,
  ClusterRole,
  ClusterRoleBinding,
  RoleBinding,
  Group,
  groupName,
  Namespace,
  User,
  type PolicyRule,
  userName,
} from '@postern/api';
import { abbreviate, describeRule, describeSubject } from '../reviews/format.js';
import { effectiveRules, lacking, withParts } from './aggregation.js';
import { accountProjectOf, isControlPlane, isDefault, isEveryone } from './control-plane.js';
import type { Findings } from './findings.js';
import { isOwnDefault, subjectKeysOf } from './merge.js';
import { type Binding, is, isBinding, keyFor, keyOf, type ObjectSet, roleKeyOf } from './objects.js';
import type { Plan } from './plan.js';
import type { Source } from './source.js';

const SELF_PROVISIONERS = 'self-provisioners';

const describeRules = (rules: PolicyRule[]) =>
  abbreviate(
    rules.map((rule) => `[${describeRule(rule, 3)}]`),
    3,
  );

const resourcesOf = ({ apiGroups = [], resources = [] }: PolicyRule) =>
  apiGroups.flatMap((group) =>
    resources.map((resource) => ({ group, resource, key: `${group} ${resource}` })),
  );

export function reportDifferences(plan: Plan, source: Source, findings: Findings): void {
  const { outcome } = plan;
  for (const { object } of plan.steps) {
    if (!isBinding(object)) continue;
    reportSubjects(object, findings);
    if (
      object.subjects.length > 0 &&
      !outcome.has(roleKeyOf(object)) &&
      !source.invalid.has(roleKeyOf(object))
    )
      findings.add('note', keyOf(object), `its ${roleKeyOf(object)} is not part of the import`);
  }
  for (const theirs of source.objects.list(ClusterRoleBinding, RoleBinding)) {
    const ours = plan.here.get(keyOf(theirs));
    if (ours && isBinding(ours) && isOwnDefault(ours) && roleKeyOf(ours) === roleKeyOf(theirs))
      reportRemovedSubjects(ours, theirs, findings);
  }
  reportRoles(plan, outcome, source, findings);
  reportInherited(plan, findings);
  if (source.complete.has(ClusterRoleBinding)) reportExtraBindings(plan, outcome, source, findings);
}

/** Kubernetes often puts a prefix such as `oidc:` before the names of people. */
function reportSubjects(binding: Binding, findings: Findings): void {
  for (const subject of binding.subjects) {
    if (subject.name.startsWith('system:') || accountProjectOf(subject) || isControlPlane(subject)) continue;
    if ((subject.kind === 'User' ? userName : groupName)(subject.name))
      findings.add(
        'different',
        `${describeSubject(subject)} in ${keyOf(binding)}`,
        'no login to Postern can have this name',
      );
  }
}

/** A new user, group or project gets whatever is already granted to its name here, which the source did not give it. */
function reportInherited({ steps, writes, here }: Plan, findings: Findings): void {
  const imported = new Map(steps.map(({ key, wanted }) => [key, wanted]));
  const arriving = new Set(
    writes
      .filter(({ object, action }) => object.kind === User.kind || action === 'create')
      .map(({ key }) => key),
  );
  // Those without a UID are the standard bindings of the new projects.
  for (const holder of here.list<ApiObject>(Group, ClusterRoleBinding, RoleBinding)) {
    if (!holder.metadata.uid) continue;
    const expected = new Set(namedBy(imported.get(keyOf(holder))));
    for (const name of new Set(namedBy(holder).filter((each) => arriving.has(each) && !expected.has(each))))
      findings.add('different', name, `it also gets what ${keyOf(holder)} already gives to that name here`);
  }
}

/** The keys of the users, groups and projects that a group or a binding gives something to. */
function namedBy(holder: ApiObject | undefined): string[] {
  if (holder && is(Group, holder)) return holder.users.map((name) => keyFor(User, name));
  if (!holder || !isBinding(holder)) return [];
  return holder.subjects.map((subject) => {
    const project = accountProjectOf(subject);
    return project === undefined ? keyFor(subject, subject.name) : keyFor(Namespace, project);
  });
}

function reportRemovedSubjects(binding: Binding, theirs: Binding, findings: Findings): void {
  const kept = new Set(subjectKeysOf(theirs));
  const keys = subjectKeysOf(binding);
  const isLocal = binding.metadata.namespace !== undefined;
  const removed = binding.subjects.filter(
    (each, index) => !kept.has(keys[index] ?? '') && (isLocal || !isControlPlane(each)),
  );
  if (removed.length === 0) return;
  const names = abbreviate(removed.map(describeSubject), 5);
  findings.add(
    'different',
    keyOf(binding),
    `the source does not name ${names} in it, but Postern's default stays`,
  );
}

function reportRoles(plan: Plan, outcome: ObjectSet, source: Source, findings: Findings): void {
  const [theirRoles, ourRoles] = [source.objects.list(ClusterRole), outcome.list(ClusterRole)];
  const [theirs, ours] = [effectiveRules(theirRoles), effectiveRules(ourRoles)];
  const parts = withParts(
    ourRoles.filter(({ aggregationRule }) => aggregationRule),
    ourRoles,
  );
  const known = new Set(
    theirRoles
      .filter(isDefault)
      .flatMap(({ rules }) => rules.flatMap(resourcesOf))
      .map(({ key }) => key),
  );
  const onKnownResources = (rule: PolicyRule) =>
    resourcesOf(rule).flatMap(({ group, resource, key }) =>
      known.has(key) ? { ...rule, apiGroups: [group], resources: [resource] } : [],
    );
  const planned = new Set(plan.steps.map(({ key }) => key));

  for (const role of theirRoles.filter((each) => planned.has(keyOf(each)))) {
    const { name, annotations } = role.metadata;
    const here = outcome.find(ClusterRole, name);
    // Files may hold a filled role without its parts, or parts that nothing has aggregated yet.
    const [there, rules] = [[...role.rules, ...(theirs.get(name) ?? [])], ours.get(name) ?? []];
    const missing = lacking(rules, there);
    if (missing.length > 0)
      findings.add(
        'different',
        keyOf(role),
        `it allows less here, because none of its parts has ${describeRules(missing)}`,
      );
    if (!here || !isDefault(here) || !isDefault(role)) continue;

    // The two sides divide their aggregated roles differently, and Postern knows resources that the source does not.
    const isEdited = annotations?.[ANNOTATIONS.autoupdate] === 'false';
    const isPart = parts.has(here) && !here.aggregationRule;
    const compared = isEdited ? rules : isPart ? [] : rules.flatMap(onKnownResources);
    const extra = lacking(there, compared);
    if (extra.length > 0)
      findings.add(
        'different',
        keyOf(role),
        `Postern's default stays, and allows more: ${describeRules(extra)}`,
      );
  }
}

function reportExtraBindings({ steps }: Plan, outcome: ObjectSet, source: Source, findings: Findings): void {
  const imported = new Set(
    steps.flatMap(({ key, wanted }) => (isBinding(wanted) ? subjectKeysOf(wanted) : key)),
  );
  for (const binding of outcome.list(ClusterRoleBinding)) {
    const key = keyOf(binding);
    if (!isDefault(binding) || source.objects.has(key)) continue;
    // A group that happens to be called dedicated-admins administers Postern.
    for (const subject of binding.subjects.filter((each) => !isEveryone(each)).map(describeSubject))
      if (imported.has(subject))
        findings.add(
          'different',
          subject,
          `Postern's default ${key} gives it more rights than it has in the source`,
        );

    if (source.type === 'openshift' && binding.metadata.name === SELF_PROVISIONERS)
      findings.add(
        'different',
        key,
        "the source has deleted it, but Postern's default stays: everyone may request projects",
      );
    else if (binding.subjects.some(isEveryone))
      findings.add('note', key, 'Postern gives this to everyone by default, and the source does not have it');
  }
}
